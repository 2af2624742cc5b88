/** Protocol 2.2. */
import { deriveKey, importSecret } from "./box";
import { randomBytes, toBase64, utf8, wipeAfter } from "./bytes";
import { InvalidRecoveryCode } from "./errors";
import type { EnvelopeKey, MasterKey } from "./master-key";

const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LENGTH = 32;

export function newRecoveryCode(): string {
  // 256 is a multiple of the alphabet's 32, so every character is equally likely.
  const code = Array.from(randomBytes(LENGTH), (byte) => ALPHABET[byte % ALPHABET.length]).join("");
  return code.replace(/(.{4})(?!$)/g, "$1-");
}

/** Forgives case, dashes, spaces, and the letters that look like digits. */
export function normalizeRecoveryCode(typed: string): string {
  const code = typed
    .toUpperCase()
    .replace(/[\s\p{Pd}\u2212]/gu, "")
    .replace(/O/g, "0")
    .replace(/[IL]/g, "1");
  if ([...code].some((character) => !ALPHABET.includes(character))) {
    throw new InvalidRecoveryCode("A recovery code holds only digits and the letters A to Z, without U.");
  }
  if (code.length !== LENGTH) {
    throw new InvalidRecoveryCode(`A recovery code has ${LENGTH} characters; this has ${code.length}.`);
  }
  return code;
}

export async function recoveryEnvelopeKey(code: string): Promise<EnvelopeKey> {
  const secret = await wipeAfter(utf8(normalizeRecoveryCode(code)), importSecret);
  return { purpose: "envelope/recovery", key: await deriveKey(secret, "recovery") };
}

/** Takes both secrets, so that a cracked password or an unlocked laptop cannot reset the account. */
export function recoveryVerifier(master: MasterKey, code: string): Promise<string> {
  return wipeAfter(utf8(normalizeRecoveryCode(code)), async (salt) =>
    toBase64(await master.deriveBytes("recovery-verifier", salt)),
  );
}
