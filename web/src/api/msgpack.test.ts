import { expect, test } from "vitest";
import { BadReply } from "./errors";
import { Http } from "./http";
import { getPacked, postPacked } from "./msgpack";

const replying = (hex) =>
  new Http({ fetch: async () => new Response(Buffer.from(hex, "hex")), csrfToken: () => null });

test.each([
  ["is cut off", "92c3"],
  ["goes on past its end", "c3c3"],
  ["has no such type", "c1"],
])("a reply that %s is a bad reply", async (_, hex) => {
  await expect(getPacked(replying(hex), "/api/sync")).rejects.toThrow(BadReply);
  await expect(postPacked(replying(hex), "/api/items", {})).rejects.toThrow(BadReply);
  await expect(replying(hex).json("/api/config")).rejects.toThrow(BadReply);
});

test("nested arrays get no more room than the reply could fill", async () => {
  const error = await getPacked(replying("dc0100".repeat(100)), "/api/sync").catch((thrown) => thrown);
  expect(error.cause.message).toContain("more values than there are bytes");
});
