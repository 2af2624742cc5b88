import sodium from "libsodium-wrappers-sumo";
import type { Bytes } from "./bytes";

export interface Argon2Job {
  password: Bytes;
  salt: Bytes;
  memoryKib: number;
  iterations: number;
}

/** Blocks its thread, so the page calls it through `stretch`. Wipes the job's password. */
export async function argon2id({ password, salt, memoryKib, iterations }: Argon2Job): Promise<Bytes> {
  await sodium.ready;
  try {
    const algorithm = sodium.crypto_pwhash_ALG_ARGON2ID13;
    return sodium.crypto_pwhash(32, password, salt, iterations, memoryKib * 1024, algorithm) as Bytes;
  } finally {
    password.fill(0);
  }
}
