/** Protocol 3.2: JSON, followed by spaces that hide its exact length. */
import { type Bytes, utf8 } from "./bytes";
import { DecryptionFailed } from "./errors";

const decoder = new TextDecoder("utf-8", { fatal: true });
const floorLog2 = (value: number): number => value.toString(2).length - 1;

export function paddedLength(length: number): number {
  const atLeast = Math.max(length, 256);
  const exponent = floorLog2(atLeast);
  const step = 2 ** (exponent - floorLog2(exponent) - 1);
  return Math.ceil(atLeast / step) * step;
}

export function toPaddedJson(value: unknown): Bytes {
  const json = utf8(JSON.stringify(value));
  const padded = new Uint8Array(paddedLength(json.length)).fill(0x20, json.length);
  padded.set(json);
  return padded;
}

export function fromPaddedJson(padded: Bytes): unknown {
  try {
    return JSON.parse(decoder.decode(padded));
  } catch {
    throw new DecryptionFailed("The plaintext is not JSON.");
  }
}
