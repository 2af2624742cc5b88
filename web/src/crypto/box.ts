/** Protocol 1: key derivation and the one ciphertext format. */
import { type Bytes, concat, type Field, pack, randomBytes, utf8 } from "./bytes";
import { DecryptionFailed, UnsupportedVersion } from "./errors";

const FORMAT = 1;
const NONCE_END = 13;
export const BOX_OVERHEAD = NONCE_END + 16;
const NO_SALT = new Uint8Array();

/** Associated data. Naming its place stops the server from passing one ciphertext off as another. */
export function place(purpose: string, accountId: string, ...rest: Field[]): Bytes {
  return pack("sealed-notes", FORMAT, purpose, accountId, ...rest);
}

export function importSecret(secret: Bytes): Promise<CryptoKey> {
  return crypto.subtle.importKey("raw", secret, "HKDF", false, ["deriveKey", "deriveBits"]);
}

export function importBoxKey(raw: Bytes): Promise<CryptoKey> {
  return crypto.subtle.importKey("raw", raw, "AES-GCM", false, ["encrypt", "decrypt"]);
}

function hkdf(label: string, salt: Bytes): HkdfParams {
  return { name: "HKDF", hash: "SHA-256", salt, info: utf8(`sealed-notes/${FORMAT}/${label}`) };
}

export function deriveKey(secret: CryptoKey, label: string, salt: Bytes = NO_SALT): Promise<CryptoKey> {
  const usages: KeyUsage[] = ["encrypt", "decrypt", "unwrapKey"];
  return crypto.subtle.deriveKey(hkdf(label, salt), secret, { name: "AES-GCM", length: 256 }, false, usages);
}

export async function deriveBytes(secret: CryptoKey, label: string, salt: Bytes = NO_SALT): Promise<Bytes> {
  return new Uint8Array(await crypto.subtle.deriveBits(hkdf(label, salt), secret, 256));
}

export async function seal(key: CryptoKey, additionalData: Bytes, plaintext: Bytes): Promise<Bytes> {
  const head = randomBytes(NONCE_END);
  head[0] = FORMAT;
  const cipher = { name: "AES-GCM", iv: head.subarray(1), additionalData };
  return concat(head, new Uint8Array(await crypto.subtle.encrypt(cipher, key, plaintext)));
}

function cipherOf(box: Bytes, additionalData: Bytes): AesGcmParams {
  if (box.length < BOX_OVERHEAD) throw new DecryptionFailed("The ciphertext is cut off.");
  if (box[0] !== FORMAT) {
    throw new UnsupportedVersion(`The ciphertext has format ${box[0]}; this release reads format ${FORMAT}.`);
  }
  return { name: "AES-GCM", iv: box.subarray(1, NONCE_END), additionalData };
}

function failed(): never {
  throw new DecryptionFailed("The key is wrong, or the ciphertext was changed.");
}

export async function open(key: CryptoKey, additionalData: Bytes, box: Bytes): Promise<Bytes> {
  const cipher = cipherOf(box, additionalData);
  return new Uint8Array(await crypto.subtle.decrypt(cipher, key, box.subarray(NONCE_END)).catch(failed));
}

/** Opens a box that holds a key, without the key's bytes ever reaching the script. */
export async function openKey(key: CryptoKey, additionalData: Bytes, box: Bytes): Promise<CryptoKey> {
  const cipher = cipherOf(box, additionalData);
  return crypto.subtle
    .unwrapKey("raw", box.subarray(NONCE_END), key, cipher, "AES-GCM", false, ["encrypt", "decrypt"])
    .catch(failed);
}
