/** The key is wrong, or the ciphertext was changed, cut off or taken from another place. */
export class DecryptionFailed extends Error {
  override name = "DecryptionFailed";
}

/** Written in a format that this release does not know. */
export class UnsupportedVersion extends Error {
  override name = "UnsupportedVersion";
}

/** Password-hashing costs outside the floor and the ceiling of protocol 2.1. */
export class UnsafeParameters extends Error {
  override name = "UnsafeParameters";
}

export class InvalidRecoveryCode extends Error {
  override name = "InvalidRecoveryCode";
}

export function isUnreadable(error: unknown): error is DecryptionFailed | UnsupportedVersion {
  return error instanceof DecryptionFailed || error instanceof UnsupportedVersion;
}
