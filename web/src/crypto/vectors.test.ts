import { describe, expect, test } from "vitest";
import { masterKeyOf, vectors } from "../testing/vectors";
import { importBoxKey, open, place } from "./box";
import { fromBase64, pack, randomBytes, toBase64, wipeAfter } from "./bytes";
import { openChunk } from "./chunks";
import { openItem, openTombstone } from "./items";
import { openKeySet } from "./key-set";
import { openRecord } from "./local-record";
import { loginEnvelopeKey, MasterKey } from "./master-key";
import { paddedLength, toPaddedJson } from "./padding";
import { derivePasswordKeys } from "./password";
import {
  newRecoveryCode,
  normalizeRecoveryCode,
  recoveryEnvelopeKey,
  recoveryVerifier,
} from "./recovery-code";
import { descends, stamp } from "./writers";

const vault = await openKeySet(await masterKeyOf(vectors.account), vectors.account.key_set);

/** A Master Key never shows its bytes, except inside an envelope. */
async function bytesOf(master: MasterKey): Promise<string> {
  const key = await importBoxKey(randomBytes(32));
  const envelope = await master.envelope({ key, purpose: "envelope/test" });
  return toBase64(await open(key, place("envelope/test", master.accountId), fromBase64(envelope)));
}

const run: Record<string, (given: typeof vectors) => unknown> = {
  pack: ({ fields }) => toBase64(pack(...fields)),
  async password({ password, kdf, account_id, envelope }) {
    const keys = await derivePasswordKeys(password, kdf);
    const master = await MasterKey.open(account_id, keys.wrapKey, envelope);
    return { auth_key: keys.authKey, master_key: await bytesOf(master) };
  },
  async recovery({ code, account_id, envelope }) {
    const master = await MasterKey.open(account_id, await recoveryEnvelopeKey(code), envelope);
    return { master_key: await bytesOf(master), verifier: await recoveryVerifier(master, code) };
  },
  async key_set(given) {
    const { key } = await openKeySet(await masterKeyOf(given), given.key_set);
    return toBase64(await open(key, place("probe", given.account_id), fromBase64(given.probe)));
  },
  async item(given) {
    const content = fromBase64(given.content);
    if (given.kind === "tombstone") return openTombstone(await masterKeyOf(given), given, content);
    return openItem({ ...vault, accountId: given.account_id }, given, fromBase64(given.wrapped_key), content);
  },
  attachment: async (given) =>
    toBase64(await openChunk(given.account_id, given, given.number, fromBase64(given.chunk))),
  padding: ({ length }) => paddedLength(length),
  stored_key: async ({ account_id, login_secret, envelope }) =>
    bytesOf(await MasterKey.open(account_id, await loginEnvelopeKey(login_secret), envelope)),
  local_record: async (given) => openRecord(await masterKeyOf(given), given.name, fromBase64(given.record)),
  descends: ({ later, earlier }) => descends(later, earlier),
  stamp: ({ writers, writer, now }) => stamp(writers, writer, now),
};

describe.each(Object.keys(vectors.cases))("%s", (section) => {
  test.each(vectors.cases[section])("$name", async ({ input, output, error }) => {
    const outcome = (async () => run[section]({ ...vectors.account, ...input }))();
    if (error) await expect(outcome).rejects.toMatchObject({ name: error });
    else expect(await outcome).toEqual(output);
  });
});

test("JSON is padded with spaces", () => {
  expect(new TextDecoder().decode(toPaddedJson("a".repeat(255)))).toBe(`"${"a".repeat(255)}"`.padEnd(272));
});

test("a new recovery code is shown in groups of four, and reads back", () => {
  const code = newRecoveryCode();
  expect(code).toMatch(/^(\w{4}-){7}\w{4}$/);
  expect(normalizeRecoveryCode(code)).toBe(code.replaceAll("-", ""));
  expect(newRecoveryCode()).not.toBe(code);
});

test("secrets are wiped after use, also when it fails, and keys cannot be read out", async () => {
  const [raw, lent] = [randomBytes(32), randomBytes(32)];
  const master = await MasterKey.fromBytes(vault.accountId, raw);
  await expect(wipeAfter(lent, () => Promise.reject(new Error("failed")))).rejects.toThrow("failed");
  expect([raw, lent]).toEqual([new Uint8Array(32), new Uint8Array(32)]);
  expect([vault.key.extractable, (await master.subkey("key-set")).extractable]).toEqual([false, false]);
});

test.each([{ sealed_private: "not base64" }, { rsa_public: null }, { version: 1.5 }, { version: -1 }])(
  "a key set with %j fails by name",
  async (change) => {
    const opening = openKeySet(await masterKeyOf(vectors.account), { ...vectors.account.key_set, ...change });
    await expect(opening).rejects.toMatchObject({ name: "DecryptionFailed" });
  },
);
