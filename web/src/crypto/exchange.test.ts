/** Each client opens an account that the other has just made. tests/vectors/exchange.py is the other end. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { fromBase64, randomBytes, randomId, toBase64 } from "./bytes";
import { EMPTY_DOC } from "./document";
import { type Kind, newWrappedKey, openItem, openTombstone, sealItem, sealTombstone } from "./items";
import { createKeySet, openKeySet } from "./key-set";
import { openRecord, sealRecord } from "./local-record";
import { loginEnvelopeKey, MasterKey } from "./master-key";
import { derivePasswordKeys, newKdf } from "./password";
import { newRecoveryCode, recoveryEnvelopeKey, recoveryVerifier } from "./recovery-code";

const password = "cre\u0300me br\u00fbl\u00e9e \u{1f511}";
const doc = {
  ...EMPTY_DOC,
  title: "東京 \u2028 😀",
  body: `${'\\ " \r\n\0'.repeat(100)}\ud83d`,
  modified: 1_800_000_000_000,
  writers: { tab: 1_800_000_000_001 },
  later: { nested: [1.5, null, true] },
};

async function write() {
  const master = await MasterKey.generate(randomId());
  const keys = await derivePasswordKeys(password, newKdf());
  const [code, loginSecret] = [newRecoveryCode(), toBase64(randomBytes(32))];
  const keySet = await createKeySet(master, 3);
  const vault = await openKeySet(master, keySet);
  const item = async (kind: Kind) => {
    const at = { id: randomId(), kind, revision: 2 };
    const key = kind === "tombstone" ? new Uint8Array() : await newWrappedKey(vault, at.id);
    const content = await (key.length ? sealItem(vault, at, key, doc) : sealTombstone(master, at, doc));
    return { ...at, wrapped_key: toBase64(key), content: toBase64(content) };
  };
  return {
    account_id: master.accountId,
    kdf: keys.kdf,
    auth_key: keys.authKey,
    password_envelope: await master.envelope(keys.wrapKey),
    code,
    verifier: await recoveryVerifier(master, code),
    recovery_envelope: await master.envelope(await recoveryEnvelopeKey(code)),
    login_secret: loginSecret,
    stored_key: await master.envelope(await loginEnvelopeKey(loginSecret)),
    record: toBase64(await sealRecord(master, "draft", doc)),
    key_set: keySet,
    items: await Promise.all([item("note"), item("folder"), item("tombstone")]),
  };
}

type Account = Awaited<ReturnType<typeof write>>;

async function read(account: Account) {
  const { account_id: id, code } = account;
  const keys = await derivePasswordKeys(password, account.kdf);
  const master = await MasterKey.open(id, keys.wrapKey, account.password_envelope);
  const recovered = await MasterKey.open(id, await recoveryEnvelopeKey(code), account.recovery_envelope);
  const stored = await MasterKey.open(id, await loginEnvelopeKey(account.login_secret), account.stored_key);
  const vault = await openKeySet(master, account.key_set);
  const documents = account.items.map((item) =>
    item.kind === "tombstone"
      ? openTombstone(master, item, fromBase64(item.content))
      : openItem(vault, item, fromBase64(item.wrapped_key), fromBase64(item.content)),
  );
  return {
    auth_key: keys.authKey,
    verifier: await recoveryVerifier(recovered, code),
    record: await openRecord(stored, "draft", fromBase64(account.record)),
    documents: await Promise.all(documents),
  };
}

const expected = ({ auth_key, verifier }: Account) => ({
  auth_key,
  verifier,
  record: doc,
  documents: [doc, doc, doc],
});
const inProject = (path: string) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

test("Python reads what TypeScript wrote, and TypeScript what Python wrote", async () => {
  const ours = await write();
  const input = JSON.stringify({ password, account: ours });
  const printed = execFileSync(inProject(".venv/bin/python"), [inProject("tests/vectors/exchange.py")], {
    input,
  });
  const { found, account: theirs } = JSON.parse(printed.toString());
  expect(found).toEqual(expected(ours));
  expect(await read(theirs)).toEqual(expected(theirs));
});
