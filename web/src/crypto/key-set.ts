/** Protocol 2.3. */
import { deriveKey, importSecret, open, place, seal } from "./box";
import { type Bytes, fromBase64, pack, toBase64, unpack, wipeAfter } from "./bytes";
import { DecryptionFailed } from "./errors";
import { decapsulate, generateKem } from "./kem";
import type { MasterKey } from "./master-key";

export interface KeySet {
  version: number;
  mlkem_public: string;
  rsa_public: string;
  kem_ciphertext: string;
  sealed_private: string;
}

/** Wraps the content keys of one account at one key version. */
export interface VaultKey {
  accountId: string;
  version: number;
  key: CryptoKey;
}

/** Anyone can encrypt to a public key. Binding all of this to the Master Key is what proves the set ours. */
function placeOf(accountId: string, set: Omit<KeySet, "sealed_private">): Bytes {
  const parts = [set.mlkem_public, set.rsa_public, set.kem_ciphertext].map(fromBase64);
  return place("key-set", accountId, set.version, ...parts);
}

export async function createKeySet(master: MasterKey, version: number): Promise<KeySet> {
  const kem = await generateKem();
  const set = {
    version,
    mlkem_public: toBase64(kem.mlkemPublic),
    rsa_public: toBase64(kem.rsaPublic),
    kem_ciphertext: toBase64(kem.ciphertext),
  };
  const privateKeys = pack(kem.mlkemSeed, kem.rsaPkcs8);
  kem.mlkemSeed.fill(0);
  kem.rsaPkcs8.fill(0);
  const sealed = await wipeAfter(privateKeys, async () =>
    seal(await master.subkey("key-set"), placeOf(master.accountId, set), privateKeys),
  );
  return { ...set, sealed_private: toBase64(sealed) };
}

export async function openKeySet(master: MasterKey, set: KeySet): Promise<VaultKey> {
  const { accountId } = master;
  const sealed = fromBase64(set.sealed_private);
  const privateKeys = await open(await master.subkey("key-set"), placeOf(accountId, set), sealed);
  const shared = await wipeAfter(privateKeys, async () => {
    const [mlkemSeed, rsaPkcs8] = unpack(privateKeys);
    if (!mlkemSeed || !rsaPkcs8) throw new DecryptionFailed("The key set lacks a private key.");
    return decapsulate({ mlkemSeed, rsaPkcs8 }, fromBase64(set.rsa_public), fromBase64(set.kem_ciphertext));
  });
  const key = await deriveKey(await wipeAfter(shared, importSecret), "vault");
  return { accountId, version: set.version, key };
}
