import { randomBytes } from "node:crypto";
import { afterAll, beforeAll, expect, test } from "vitest";
import { getVersions } from "../api/items";
import { newRecoveryCode } from "../crypto/recovery-code";
import { Device, register } from "../testing/device";
import { TestServer } from "../testing/server";
import { passwordCredential } from "./enrol";
import { renewKeys } from "./renewal";
import { replaceKeys } from "./replacement";
import { rotateKeys } from "./rotation";

let server: TestServer;
beforeAll(async () => {
  server = await new TestServer().start();
});
afterAll(() => server.remove());

const ciphertexts = () =>
  ["items", "versions", "file_chunks"].flatMap((table) =>
    server.sql(`SELECT hex(content) AS hex FROM ${table}`).map(({ hex }) => hex),
  );

test("everything opens at every step, and another device's unsent edits survive", async () => {
  const account = await register(server);
  const a = await new Device(account).open();
  const bytes = randomBytes(5000);
  const attachments = [await a.vault.files.add({ name: "picture", type: "", bytes: [bytes] })];
  const draft = `${"first draft ".repeat(200)}\n\nend`;
  const [id, gone] = a.vault.createAll([
    { kind: "note", doc: { body: draft, attachments } },
    { kind: "note" },
  ]);
  await a.sync();
  a.vault.edit(id, { body: "start\n\nend" });
  a.vault.deleteForever([gone]);
  await a.sync();
  const offline = await new Device(account).open();
  offline.goOffline();
  offline.vault.edit(id, { body: "start\n\nend, edited offline" });
  const created = offline.vault.create({ kind: "note", doc: { body: "created offline" } });
  await offline.vault.sync.puller.cacheWritten();
  await offline.vault.close();
  const old = ciphertexts();

  const envelopes = async (master) => ({
    password: await passwordCredential(master, "a new password"),
    passkeys: [],
  });
  const next = await replaceKeys(account, a.vault, newRecoveryCode(), envelopes, () => {});
  await a.vault.close();

  async function expectWhole(body) {
    const { vault } = await new Device(next).open();
    const { doc } = vault.get(id);
    const earlier = await vault.version(id, (await getVersions(vault.http, id)).at(-1).revision);
    expect([vault.problems.size, vault.get(gone), doc.body, earlier.body]).toEqual([
      0,
      undefined,
      body,
      draft,
    ]);
    for (const { attachments } of [doc, earlier]) {
      expect(Buffer.concat(await Array.fromAsync(vault.files.read(attachments[0]))).equals(bytes)).toBe(true);
    }
  }
  const renewer = await new Device(next, a.store).open();
  for (const step of ["/renewals/version", "/renewals", "/renewals/finish"]) {
    await expectWhole("start\n\nend");
    renewer.network = (path) => (path.endsWith(step) ? "lose reply" : "deliver");
    await expect(renewKeys(renewer.vault, () => {})).rejects.toThrow("cannot be reached");
  }
  await renewer.goOnline();
  expect(await renewKeys(renewer.vault, () => {})).toBe(0);
  expect(ciphertexts().filter((content) => old.includes(content))).toEqual([]);

  // A later key set must carry the former Master Key on, for devices that stay away for long.
  await rotateKeys(next, renewer.vault, null, () => {});
  const back = await new Device(next, offline.store).open();
  expect([back.state, back.vault.outbox.unreadable.value, back.vault.problems.size]).toEqual(["saved", 0, 0]);
  await expectWhole("start\n\nend, edited offline");
  expect((await new Device(next).open()).body(created)).toBe("created offline");
});
