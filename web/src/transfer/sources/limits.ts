const MIB = 2 ** 20;

export const LIMITS = {
  /** Of one archive, unpacked, with its parts. */
  unpackedBytes: 32 * 1024 * MIB,
  /** Of one archive or folder. Their names stay in memory. */
  entries: 250_000,
  /** An archive, and parts inside it. */
  nesting: 2,
  /** Notes shrink to a tenth at best, and deflate to a thousandth. */
  expansion: 200,
  /** Below this, any expansion is harmless. */
  smallBytes: 64 * MIB,
  /** Of a file that is decoded whole, such as a JSON backup. */
  textBytes: 256 * MIB,
};

export class OverLimit extends Error {
  override name = "OverLimit";
}

export const mebibytes = (bytes: number): string => `${Math.ceil(bytes / MIB).toLocaleString("en")} MiB`;

/** What one dropped archive has unpacked to so far, those inside it included. */
export class Allowance {
  #bytes = 0;
  #entries = 0;

  constructor(private readonly packedBytes: number) {}

  addEntry(): void {
    if (++this.#entries <= LIMITS.entries) return;
    throw new OverLimit(
      `It holds more than ${LIMITS.entries.toLocaleString("en")} files, which is the limit.`,
    );
  }

  addBytes(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > LIMITS.unpackedBytes)
      throw new OverLimit(`It unpacks to more than ${mebibytes(LIMITS.unpackedBytes)}, which is the limit.`);
    if (this.#bytes > Math.max(LIMITS.smallBytes, this.packedBytes * LIMITS.expansion))
      throw new OverLimit(`It unpacks to more than ${LIMITS.expansion} times its size, which is the limit.`);
  }
}
