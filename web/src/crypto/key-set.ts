/** Protocol 2.3. */
import { deriveKey, importSecret, open, place, seal } from "./box";
import { type Bytes, concat, fromBase64, pack, toBase64, unpack, wipeAfter } from "./bytes";
import { DecryptionFailed } from "./errors";
import { decapsulate, generateKem } from "./kem";
import { MasterKey } from "./master-key";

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
  if (!Number.isSafeInteger(set.version) || set.version < 1)
    throw new DecryptionFailed("The key set has no version.");
  const parts = [set.mlkem_public, set.rsa_public, set.kem_ciphertext].map(fromBase64);
  return place("key-set", accountId, set.version, ...parts);
}

async function withPrivateFields<T>(
  master: MasterKey,
  set: KeySet,
  use: (fields: Bytes[]) => Promise<T>,
): Promise<T> {
  const sealed = fromBase64(set.sealed_private);
  const packed = await open(await master.subkey("key-set"), placeOf(master.accountId, set), sealed);
  return wipeAfter(packed, () => use(unpack(packed)));
}

/** The Master Keys from before each replacement. They open what devices stored back then. */
export function formerMasterKeys(master: MasterKey, set: KeySet): Promise<MasterKey[]> {
  return withPrivateFields(master, set, ([, , former = new Uint8Array()]) => {
    const each = Array.from({ length: former.length / 32 }, (_, index) =>
      former.slice(32 * index, 32 * (index + 1)),
    );
    return Promise.all(each.map((raw) => MasterKey.fromBytes(master.accountId, raw)));
  });
}

/** `previous` is the key set that this one follows, with its Master Key. */
export async function createKeySet(
  master: MasterKey,
  version: number,
  previous?: { master: MasterKey; set: KeySet },
): Promise<KeySet> {
  const former = previous ? await formerMasterKeys(previous.master, previous.set) : [];
  if (previous && previous.master !== master) former.push(previous.master);
  const kem = await generateKem();
  const set = {
    version,
    mlkem_public: toBase64(kem.mlkemPublic),
    rsa_public: toBase64(kem.rsaPublic),
    kem_ciphertext: toBase64(kem.ciphertext),
  };
  const revealed = await Promise.all(former.map((key) => key.reveal()));
  const fields = [kem.mlkemSeed, kem.rsaPkcs8, concat(...revealed)];
  const privateKeys = pack(...fields);
  for (const secret of [...fields, ...revealed]) secret.fill(0);
  const sealed = await wipeAfter(privateKeys, async () =>
    seal(await master.subkey("key-set"), placeOf(master.accountId, set), privateKeys),
  );
  return { ...set, sealed_private: toBase64(sealed) };
}

export async function openKeySet(master: MasterKey, set: KeySet): Promise<VaultKey> {
  const { accountId } = master;
  const shared = await withPrivateFields(master, set, async ([mlkemSeed, rsaPkcs8]) => {
    if (!mlkemSeed || !rsaPkcs8) throw new DecryptionFailed("The key set lacks a private key.");
    return decapsulate({ mlkemSeed, rsaPkcs8 }, fromBase64(set.rsa_public), fromBase64(set.kem_ciphertext));
  });
  const key = await deriveKey(await wipeAfter(shared, importSecret), "vault");
  return { accountId, version: set.version, key };
}
