/** Bytes that can be read from any offset without being held in memory. */
import { type Bytes, concat } from "../../crypto/bytes";

export interface Stored {
  readonly size: number;
  /** Gives fewer bytes only at the end. */
  read(offset: number, length: number): Promise<Bytes>;
}

export const PIECE = 2 ** 20;

export const storedBlob = (blob: Blob): Stored => ({
  size: blob.size,
  read: async (offset, length) => new Uint8Array(await blob.slice(offset, offset + length).arrayBuffer()),
});

export async function* piecesOf(stored: Stored, start = 0, end = stored.size): AsyncGenerator<Bytes> {
  for (let offset = start; offset < end; offset += PIECE)
    yield await stored.read(offset, Math.min(PIECE, end - offset));
}

/** Safari cannot iterate over a stream. */
export async function* drain<T>(stream: ReadableStream<T>): AsyncGenerator<T> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {}); // A stream that failed has thrown already.
  }
}

/** The same bytes in pieces of `size`, of which only the last is shorter. */
export async function* evenPieces(pieces: AsyncIterable<Uint8Array>, size: number): AsyncGenerator<Bytes> {
  let held: Uint8Array[] = [];
  let length = 0;
  for await (let piece of pieces) {
    while (length + piece.length >= size) {
      yield concat(...held, piece.subarray(0, size - length));
      piece = piece.subarray(size - length);
      [held, length] = [[], 0];
    }
    held.push(piece);
    length += piece.length;
  }
  if (length) yield concat(...held);
}
