import { base64urlnopad, hex } from "@scure/base";
import { DecryptionFailed } from "./errors";

export type Bytes = Uint8Array<ArrayBuffer>;
export type Field = Uint8Array | string | number;

const encoder = new TextEncoder();

export const utf8 = (text: string): Bytes => encoder.encode(text);
export const toBase64 = (bytes: Uint8Array): string => base64urlnopad.encode(bytes);
export const randomBytes = (length: number): Bytes => crypto.getRandomValues(new Uint8Array(length));
export const randomId = (): string => hex.encode(randomBytes(16));

export function fromBase64(text: string): Bytes {
  try {
    return base64urlnopad.decode(text) as Bytes;
  } catch {
    throw new DecryptionFailed("A key or a ciphertext is not base64url.");
  }
}

export function concat(...parts: Uint8Array[]): Bytes {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** For public values only: the time taken depends on where they differ. */
export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

/** Lends `secret` to `use`, then wipes it. Best effort: the engine may have made copies. */
export async function wipeAfter<T>(secret: Bytes, use: (secret: Bytes) => Promise<T>): Promise<T> {
  try {
    return await use(secret);
  } finally {
    secret.fill(0);
  }
}

/** Five times as fast as a Unicode property. */
export const NOT_ASCII = /[\u0080-\uffff]/;

/** Big-endian, and ending just before `end`. */
function putInteger(bytes: Bytes, end: number, value: number): void {
  if (!Number.isSafeInteger(value) || value < 0) throw new RangeError("Only whole numbers can be packed.");
  for (let rest = value, at = end - 1; rest; rest = Math.floor(rest / 256)) bytes[at--] = rest % 256;
}

const lengthOf = (field: Field): number => (typeof field === "number" ? 8 : field.length);

/**
 * Protocol 1: joins fields so that no two different lists give the same bytes.
 * It runs twice for each note that is opened, where an encoder would cost as much as decrypting does.
 */
export function pack(...fields: Field[]): Bytes {
  const parts = fields.map((field) =>
    typeof field === "string" && NOT_ASCII.test(field) ? utf8(field) : field,
  );
  const packed = new Uint8Array(parts.reduce<number>((sum, part) => sum + 4 + lengthOf(part), 0));
  let offset = 0;
  for (const part of parts) {
    offset += 4;
    putInteger(packed, offset, lengthOf(part));
    if (typeof part === "number") putInteger(packed, offset + 8, part);
    else if (typeof part !== "string") packed.set(part, offset);
    else for (let at = 0; at < part.length; at++) packed[offset + at] = part.charCodeAt(at);
    offset += lengthOf(part);
  }
  return packed;
}

/** The fields are views of `packed`, so wiping it wipes them. */
export function unpack(packed: Bytes): Bytes[] {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  const fields: Bytes[] = [];
  for (let offset = 0; offset < packed.length; ) {
    const end = offset + 4 <= packed.length ? offset + 4 + view.getUint32(offset) : Infinity;
    if (end > packed.length) throw new DecryptionFailed("A packed field is cut off.");
    fields.push(packed.subarray(offset + 4, end));
    offset = end;
  }
  return fields;
}
