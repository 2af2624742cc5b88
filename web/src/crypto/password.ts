/** Protocol 2.1. */
import { deriveBytes, deriveKey, importSecret } from "./box";
import { type Bytes, fromBase64, randomBytes, toBase64, utf8, wipeAfter } from "./bytes";
import { UnsafeParameters } from "./errors";
import type { EnvelopeKey } from "./master-key";
import { stretch } from "./stretch";

export interface Kdf {
  algorithm: "argon2id";
  memory_kib: number;
  iterations: number;
  parallelism: 1;
  salt: string;
}

export interface PasswordKeys {
  kdf: Kdf;
  /** What the server sees in place of the password. */
  authKey: string;
  wrapKey: EnvelopeKey;
  /** Protocol 2.5: stands in for `wrapKey` where a security key is required. */
  wrapKeyWith(keySecret: Bytes): Promise<EnvelopeKey>;
}

export function newKdf(): Kdf {
  const salt = toBase64(randomBytes(16));
  return { algorithm: "argon2id", memory_kib: 64 * 1024, iterations: 3, parallelism: 1, salt };
}

function within(value: number, floor: number, ceiling: number): boolean {
  return Number.isInteger(value) && value >= floor && value <= ceiling;
}

/** The floor stops a server from asking for a hash that it can crack; the ceiling, for one that never ends. */
function checkKdf(kdf: Kdf): void {
  const safe =
    kdf.algorithm === "argon2id" &&
    within(kdf.memory_kib, 64 * 1024, 512 * 1024) &&
    within(kdf.iterations, 3, 16) &&
    kdf.parallelism === 1 &&
    /^[\w-]{21}[AQgw]$/.test(kdf.salt);
  if (!safe) {
    throw new UnsafeParameters(
      "The server asked for unsafe password hashing, so your password was not used.",
    );
  }
}

export async function derivePasswordKeys(password: string, kdf: Kdf): Promise<PasswordKeys> {
  checkKdf(kdf);
  const stretched = await stretch({
    password: utf8(password.normalize("NFC")),
    salt: fromBase64(kdf.salt),
    memoryKib: kdf.memory_kib,
    iterations: kdf.iterations,
  });
  const secret = await wipeAfter(stretched, importSecret);
  return {
    kdf,
    authKey: await wipeAfter(await deriveBytes(secret, "auth"), async (key) => toBase64(key)),
    wrapKey: { purpose: "envelope/password", key: await deriveKey(secret, "wrap") },
    wrapKeyWith: async (keySecret) => ({
      purpose: "envelope/password+key",
      key: await deriveKey(secret, "wrap+key", keySecret),
    }),
  };
}
