/** Everything that the page opens: changed from outside, and changed inside the seal. */
import assert from "node:assert/strict";
import { openBackup, sealBackup } from "../../crypto/backup";
import { importBoxKey, open, place, seal } from "../../crypto/box";
import { concat, fromBase64, pack, sameBytes, toBase64, unpack, utf8 } from "../../crypto/bytes";
import { chunkCount, openChunk } from "../../crypto/chunks";
import { EMPTY_DOC, readDocument } from "../../crypto/document";
import { openItem, openTombstone, sealItem, sealTombstone } from "../../crypto/items";
import { formerMasterKeys, openKeySet } from "../../crypto/key-set";
import { openRecord, sealRecord } from "../../crypto/local-record";
import { loginEnvelopeKey, MasterKey } from "../../crypto/master-key";
import { newKdf } from "../../crypto/password";
import { recoveryEnvelopeKey } from "../../crypto/recovery-code";
import { storedBlob } from "../../transfer/sources/stored";
import { masterKeyOf, vectors } from "../vectors";
import { asJson, mutated, mutatedBytes, mutatedValue, NUMBERS } from "./mutations";

export const CODE = "0".repeat(32);
export const { account_id: accountId, key_set: keySet } = vectors.account;
export const master = await masterKeyOf(vectors.account);
export const vault = await openKeySet(master, keySet);

const [id, rawKey] = ["c3".repeat(16), new Uint8Array(32)];
const key = await importBoxKey(rawKey);
const wrappedKey = await seal(vault.key, place("item-key", accountId, id, vault.version), rawKey);
const address = { id, kind: "note", revision: 1 };
const file = { id, file: id, key: toBase64(rawKey), name: "a", type: "text/plain", size: 3 };
const doc = {
  ...EMPTY_DOC,
  title: "Title",
  tags: ["tag"],
  attachments: [file],
  trashed: 5,
  writers: { a1: 5 },
};
const refusals = ["DecryptionFailed", "UnsupportedVersion"];

const sealChunk = (size, plaintext) =>
  seal(key, place("attachment", accountId, id, 0, Number(chunkCount(size) === 1)), plaintext);

export async function boxes() {
  const [login, gone] = [await loginEnvelopeKey(file.key), { ...address, kind: "tombstone" }];
  const content = await sealItem(vault, address, wrappedKey, doc);
  const kinds = {
    envelope: [
      utf8(await master.envelope(login)),
      (box) => MasterKey.open(accountId, login, Buffer.from(box).toString()),
    ],
    record: [await sealRecord(master, "draft", doc), (box) => openRecord(master, "draft", box)],
    itemKey: [wrappedKey, (box) => openItem(vault, address, box, content)],
    note: [content, (box) => openItem(vault, address, wrappedKey, box)],
    tombstone: [await sealTombstone(master, gone, doc), (box) => openTombstone(master, gone, box)],
    chunk: [await sealChunk(3, new Uint8Array(256)), (box) => openChunk(accountId, file, 0, box)],
  };
  for (const [box, read] of Object.values(kinds)) await read(box);
  return {
    refusals,
    make(random) {
      const kind = random.pick(Object.keys(kinds));
      return { kind, box: mutatedBytes(random, kinds[kind][0], [..."AQw_-"]) };
    },
    async attempt({ kind, box }) {
      await kinds[kind][1](box);
      assert(sameBytes(box, kinds[kind][0]), "A changed box opened");
    },
  };
}

export const documents = () => ({
  refusals,
  make: (random) => mutated(random, doc, asJson),
  async attempt(plaintext) {
    const content = await seal(key, place("note", accountId, id, 1), plaintext);
    const opened = await openItem(vault, address, wrappedKey, content);
    readDocument(JSON.parse(JSON.stringify(opened)));
    for (const each of opened.attachments)
      await openChunk(accountId, each, 0, content).catch((error) =>
        assert(refusals.includes(error.name), error),
      );
  },
});

export async function keySets() {
  const parts = [keySet.mlkem_public, keySet.rsa_public, keySet.kem_ciphertext].map(fromBase64);
  const under = [await master.subkey("key-set"), place("key-set", accountId, keySet.version, ...parts)];
  const fields = [...unpack(await open(...under, fromBase64(keySet.sealed_private))).slice(0, 2), rawKey];
  return {
    refusals,
    async make(random) {
      const field = random.pick(Object.keys(keySet));
      if (random.chance(0.6)) return { ...keySet, [field]: mutatedValue(random, keySet[field]) };
      const at = random.below(4);
      const plaintext = fields[at]
        ? pack(...fields.with(at, mutatedBytes(random, fields[at])))
        : mutatedBytes(random, pack(...fields));
      return { ...keySet, sealed_private: toBase64(await seal(...under, plaintext)) };
    },
    async attempt(set) {
      await openKeySet(master, set);
      await formerMasterKeys(master, set);
    },
  };
}

export const chunks = () => ({
  refusals,
  make: (random) => ({
    size: random.pick([3, 3, 256, ...NUMBERS.filter((size) => Number.isInteger(size) && size >= 0)]),
    plaintext: random.chance(0.5) ? new Uint8Array(256) : mutatedBytes(random, new Uint8Array(256)),
  }),
  async attempt({ size, plaintext }) {
    const opened = await openChunk(accountId, { ...file, size }, 0, await sealChunk(size, plaintext));
    assert.equal(opened.length, size);
  },
});

const envelope = await master.envelope(await recoveryEnvelopeKey(CODE));
const header = {
  account_id: accountId,
  created: 0,
  kdf: newKdf(),
  password_envelope: envelope,
  recovery_envelope: envelope,
};

export const backupOf = async (zip, given = header) =>
  concat(...(await Array.fromAsync(sealBackup(master, given, [zip]))));

export async function backups() {
  const plaintext = utf8("What the backup holds");
  const good = await backupOf(plaintext);
  const end = good.indexOf(10, good.indexOf(10) + 1) + 1;
  return {
    refusals: [...refusals, "UnsafeParameters", "WrongBackupSecret"],
    // Changes to the header are few, as many of them cost an Argon2id run.
    async make(random) {
      if (random.chance(0.1))
        return { resealed: true, data: await backupOf(plaintext, mutatedValue(random, header)) };
      if (random.chance(0.1)) return { data: mutatedBytes(random, good) };
      return { data: concat(good.subarray(0, end), mutatedBytes(random, good.subarray(end))) };
    },
    async attempt({ resealed, data }) {
      const opened = await openBackup(storedBlob(new Blob([data])), CODE);
      assert(resealed || sameBytes(data, good), "A changed backup opened");
      assert.deepEqual(await opened.read(0, opened.size), plaintext);
    },
  };
}
