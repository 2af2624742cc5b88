import { createPrivateKey, privateDecrypt } from "node:crypto";
import { ml_kem768 } from "@noble/post-quantum/ml-kem.js";
import { base64, hex } from "@scure/base";
import { describe, expect, test } from "vitest";
import { masterKeyOf, published, testData, vectors } from "../testing/vectors";
import { deriveKey, importSecret, open, place } from "./box";
import { type Bytes, fromBase64, unpack } from "./bytes";
import { DecryptionFailed } from "./errors";
import { openItem } from "./items";
import { combine, decapsulate, generateKem } from "./kem";

describe.skipIf(!testData)("published vectors (need NOTES_TEST_DATA)", () => {
  test("NIST key generation", () => {
    expect.hasAssertions();
    for (const { d, z, ek, dk } of published("ml-kem-768-keyGen.json").testGroups[0].tests) {
      expect(ml_kem768.keygen(hex.decode(d + z))).toEqual({
        publicKey: hex.decode(ek),
        secretKey: hex.decode(dk),
      });
    }
  });

  test("NIST encapsulation", () => {
    expect.hasAssertions();
    for (const { ek, m, c, k } of published("ml-kem-768-encapDecap.json").testGroups[0].tests) {
      const expected = { cipherText: hex.decode(c), sharedSecret: hex.decode(k) };
      expect(ml_kem768.encapsulate(hex.decode(ek), hex.decode(m))).toEqual(expected);
    }
  });

  test("NIST decapsulation, implicit rejection included", () => {
    expect.hasAssertions();
    const { dk, tests } = published("ml-kem-768-encapDecap.json").testGroups[1];
    for (const { c, k } of tests)
      expect(ml_kem768.decapsulate(hex.decode(c), hex.decode(dk))).toEqual(hex.decode(k));
  });

  test("IETF composite", async () => {
    const vector = published("composite-mlkem768-rsa4096.json");
    const [ek, dk, c, k] = ["ek", "dk", "c", "k"].map((name) => base64.decode(vector[name]) as Bytes);
    const rsa = createPrivateKey({ key: Buffer.from(dk.slice(64)), format: "der", type: "pkcs1" });
    const keys = { mlkemSeed: dk.slice(0, 64), rsaPkcs8: rsa.export({ format: "der", type: "pkcs8" }) };
    expect(await decapsulate(keys, ek.slice(1184), c)).toEqual(k);
  });
});

describe("a note key takes both private keys", async () => {
  const { account_id: accountId, key_set: set } = vectors.account;
  const parts = [set.mlkem_public, set.rsa_public, set.kem_ciphertext].map(fromBase64);
  const [, rsaPublic, ciphertext] = parts;
  const sealer = await (await masterKeyOf(vectors.account)).subkey("key-set");
  const [mlkemSeed, rsaPkcs8] = unpack(
    await open(sealer, place("key-set", accountId, 1, ...parts), fromBase64(set.sealed_private)),
  );
  const rsaCiphertext = ciphertext.slice(1088);
  const mlkemSecret = ml_kem768.decapsulate(ciphertext.slice(0, 1088), ml_kem768.keygen(mlkemSeed).secretKey);
  const rsa = { key: Buffer.from(rsaPkcs8), format: "der", type: "pkcs8", oaepHash: "sha256" };
  const rsaSecret = new Uint8Array(privateDecrypt(rsa, rsaCiphertext));
  const guesses = [new Uint8Array(), new Uint8Array(32)];
  const others = await generateKem();
  const { input: note, output } = vectors.cases.item[0];

  async function openNoteWith(shared: Bytes) {
    const vault = { accountId, version: 1, key: await deriveKey(await importSecret(shared), "vault") };
    return openItem(vault, note, fromBase64(note.wrapped_key), fromBase64(note.content));
  }

  async function expectNoneOpens(keys, attempts: Bytes[]) {
    await expect(decapsulate(keys, rsaPublic, ciphertext).then(openNoteWith)).rejects.toThrow(
      DecryptionFailed,
    );
    for (const attempt of attempts) await expect(openNoteWith(attempt)).rejects.toThrow(DecryptionFailed);
  }

  test("both open it", async () => {
    expect(await openNoteWith(combine(mlkemSecret, rsaSecret, rsaCiphertext, rsaPublic))).toEqual(output);
  });

  test("the RSA key alone does not", () =>
    expectNoneOpens({ mlkemSeed: others.mlkemSeed, rsaPkcs8 }, [
      rsaSecret,
      ...[...guesses, rsaSecret].map((guess) => combine(guess, rsaSecret, rsaCiphertext, rsaPublic)),
    ]));

  test("the ML-KEM key alone does not", () =>
    expectNoneOpens({ mlkemSeed, rsaPkcs8: others.rsaPkcs8 }, [
      mlkemSecret,
      ...[...guesses, mlkemSecret].map((guess) => combine(mlkemSecret, guess, rsaCiphertext, rsaPublic)),
    ]));
});
