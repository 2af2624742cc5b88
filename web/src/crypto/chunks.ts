/** Protocol 3.4: an attachment as sealed chunks. */
import { importBoxKey, open, place, seal } from "./box";
import { type Bytes, fromBase64, randomBytes, randomId, toBase64, wipeAfter } from "./bytes";
import type { Attachment } from "./document";
import { DecryptionFailed } from "./errors";
import { paddedLength } from "./padding";

export const CHUNK_BYTES = 1024 * 1024;

export type FileKey = Pick<Attachment, "file" | "key">;

export const newFileKey = (): FileKey => ({ file: randomId(), key: toBase64(randomBytes(32)) });
export const chunkCount = (size: number): number => Math.ceil(paddedLength(size) / CHUNK_BYTES);

const importKey = ({ key }: FileKey) => wipeAfter(fromBase64(key), importBoxKey);

/** The number and the last-chunk mark stop the server from reordering chunks or cutting a file short. */
function chunkPlace(accountId: string, { file }: FileKey, number: number, last: boolean): Bytes {
  return place("attachment", accountId, file, number, last ? 1 : 0);
}

export type Parts = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Seals a stream of any length while holding one chunk of it. */
export async function* sealStream(
  key: CryptoKey,
  placeOf: (number: number, last: boolean) => Bytes,
  source: Parts,
): AsyncGenerator<Bytes> {
  const chunk = new Uint8Array(CHUNK_BYTES);
  let [number, filled] = [0, 0];
  for await (const part of source) {
    for (let taken = 0; taken < part.length; ) {
      // A full chunk waits until more comes, since only then is it known not to be the last.
      if (filled === CHUNK_BYTES) {
        yield await seal(key, placeOf(number++, false), chunk);
        filled = 0;
      }
      const piece = part.subarray(taken, taken + CHUNK_BYTES - filled);
      chunk.set(piece, filled);
      filled += piece.length;
      taken += piece.length;
    }
  }
  yield await seal(key, placeOf(number, true), chunk.subarray(0, filled));
}

/** Pads and seals an attachment. `onSize` gets its true length at its end. */
export async function* sealChunks(
  accountId: string,
  fileKey: FileKey,
  source: Parts,
  onSize: (size: number) => void,
): AsyncGenerator<Bytes> {
  async function* padded(): AsyncGenerator<Uint8Array> {
    let size = 0;
    for await (const part of source) {
      size += part.length;
      yield part;
    }
    onSize(size);
    for (let left = paddedLength(size) - size; left > 0; left -= CHUNK_BYTES)
      yield new Uint8Array(Math.min(left, CHUNK_BYTES));
  }
  yield* sealStream(
    await importKey(fileKey),
    (number, last) => chunkPlace(accountId, fileKey, number, last),
    padded(),
  );
}

/** Returns the chunk's part of the file, without padding. */
export async function openChunk(
  accountId: string,
  attachment: Attachment,
  number: number,
  sealed: Bytes,
): Promise<Bytes> {
  const at = chunkPlace(accountId, attachment, number, number === chunkCount(attachment.size) - 1);
  const padded = await open(await importKey(attachment), at, sealed);
  const start = number * CHUNK_BYTES;
  if (padded.length !== Math.min(CHUNK_BYTES, paddedLength(attachment.size) - start)) {
    throw new DecryptionFailed("The attachment's chunk has the wrong length.");
  }
  return padded.subarray(0, Math.max(0, attachment.size - start));
}
