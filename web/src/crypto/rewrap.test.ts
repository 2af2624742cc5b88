import { hex } from "@scure/base";
import { expect, test, vi } from "vitest";
import { deriveKey, importSecret } from "./box";
import { concat, randomBytes, randomId } from "./bytes";
import { newWrappedKey, wrapSameKey } from "./items";
import { rewrap } from "./rewrap";
import { RECORD_BYTES } from "./rewrap-records";

test("records that are shared out unevenly all come back in place, with the same keys", async () => {
  vi.spyOn(navigator, "hardwareConcurrency", "get").mockReturnValue(2);
  const accountId = randomId();
  const vaultKey = async (version) => ({
    accountId,
    version,
    key: await deriveKey(await importSecret(randomBytes(32)), "vault"),
  });
  const [from, to] = [await vaultKey(1), await vaultKey(2)];
  const ids = Array.from({ length: 3001 }, randomId);
  const keys = await Promise.all(ids.map((id) => newWrappedKey(from, id)));
  const records = concat(...ids.flatMap((id, index) => [hex.decode(id), keys[index]]));

  const result = await rewrap({ from, to, records }, () => {});
  const parts = ids.map((_, index) => result.slice(index * RECORD_BYTES, (index + 1) * RECORD_BYTES));
  expect([result.length, parts.map((part) => hex.encode(part.slice(0, 16)))]).toEqual([records.length, ids]);
  const same = ids.map((id, index) => wrapSameKey(id, [from, keys[index]], [to, parts[index].slice(16)]));
  expect(new Set(await Promise.all(same))).toEqual(new Set([true]));
});
