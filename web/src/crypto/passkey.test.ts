import { expect, test } from "vitest";
import { fromBase64, toBase64 } from "./bytes";
import { MasterKey } from "./master-key";
import { PasskeyKey, PRF_INPUT } from "./passkey";
import { derivePasswordKeys } from "./password";

/** Made from protocol 2.5 with the Python client's primitives. Stored envelopes depend on it: never change it. */
const stored = {
  account_id: "0123456789abcdef0123456789abcdef",
  prf: "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8",
  credential_id: "ZGVmZ2hpamtsbW5vcHFycw",
  master_key: "yMnKy8zNzs_Q0dLT1NXW19jZ2tvc3d7f4OHi4-Tl5uc",
  password: "correct horse battery",
  kdf: {
    algorithm: "argon2id",
    memory_kib: 65536,
    iterations: 3,
    parallelism: 1,
    salt: "AAAAAAAAAAAAAAAAAAAAAA",
  },
  envelope: "AcZZYV01-fVqSr6fcBJrM_lcIwMUMm9Vd8dnaAIfMF-Iqu92_58tG8O1H6PTq6MAdfjMeaentjb1cai9pA",
  sealed_key_secret: "AVn4X1pIx6aV9PTIOQwvIAXNL37jzkgnY0Zwo5qklbirxedsW2iwAzDiCpWZ18p-olapdPxKSfOUzHy81Q",
  password_envelope: "AWuaSrwq034crot6VITU2geKfSf44A4GwkQfsXFQMnMAyUHlwnqCty9vS5TaaZ0xaX6LBOV2AEKEac_ssw",
};

test("format 1 of a passkey's envelopes opens", async () => {
  expect(new TextDecoder().decode(PRF_INPUT)).toBe("sealed-notes/1/prf");
  const key = await PasskeyKey.fromPrf(stored.credential_id, fromBase64(stored.prf));
  const keys = await derivePasswordKeys(stored.password, stored.kdf);
  const keySecret = await key.openKeySecret(stored.account_id, stored.sealed_key_secret);
  const byPassword = (wrapKey) => MasterKey.open(stored.account_id, wrapKey, stored.password_envelope);
  for (const master of [
    await key.openMaster(stored.account_id, stored.envelope),
    await byPassword(await keys.wrapKeyWith(keySecret)),
  ]) {
    expect(toBase64(await master.reveal())).toBe(stored.master_key);
  }
  await expect(byPassword(await keys.wrapKeyWith(new Uint8Array(32)))).rejects.toThrow("key is wrong");
});
