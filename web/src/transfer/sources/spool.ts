/** Room on disk for an archive that can only be unpacked from its start. The key never leaves memory. */
import { BOX_OVERHEAD, open, seal } from "../../crypto/box";
import { type Bytes, concat, pack, randomId } from "../../crypto/bytes";
import { LIMITS, mebibytes, OverLimit } from "./limits";
import { lockFor, SPOOL_PREFIX, spoolDirectory } from "./spool-files";
import { evenPieces, type Stored, storedBlob } from "./stored";

/** Small, since a tar's many short files are read out of order. */
const BLOCK = 2 ** 17;
const SEALED_BLOCK = BLOCK + BOX_OVERHEAD;

interface Sink {
  write(bytes: Bytes): Promise<void>;
  finish(): Promise<Blob>;
}

/** For a browser that gives no disk, as in some private windows. */
function memorySink(): Sink {
  const blocks: Bytes[] = [];
  return {
    async write(bytes) {
      if (blocks.push(bytes) * BLOCK <= LIMITS.textBytes) return;
      throw new OverLimit(
        `This browser gives no room to unpack more than ${mebibytes(LIMITS.textBytes)}. Unpack it and import the folder.`,
      );
    },
    finish: async () => new Blob(blocks.splice(0)),
  };
}

function noRoom(error: Error): never {
  if (error.name !== "QuotaExceededError") throw error;
  throw new OverLimit("This browser has no room to unpack it. Unpack it and import the folder.");
}

export class Spool {
  readonly #removals: (() => Promise<void>)[] = [];

  constructor(private readonly signal?: AbortSignal) {}

  async keep(pieces: AsyncIterable<Uint8Array>): Promise<Stored> {
    const key = await crypto.subtle.generateKey({ name: "AES-GCM", length: 256 }, false, [
      "encrypt",
      "decrypt",
    ]);
    const sink = await this.diskSink().catch(memorySink);
    let size = 0;
    for await (const block of evenPieces(pieces, BLOCK)) {
      this.signal?.throwIfAborted();
      await sink.write(await seal(key, pack(size / BLOCK), block));
      size += block.length;
    }
    const sealed = storedBlob(await sink.finish());
    let last = { number: -1, bytes: new Uint8Array() };
    async function read(offset: number, length: number): Promise<Bytes> {
      const parts: Bytes[] = [];
      const end = Math.min(size, offset + length);
      for (let number = Math.floor(offset / BLOCK); number * BLOCK < end; number++) {
        if (last.number !== number) {
          const box = await sealed.read(number * SEALED_BLOCK, SEALED_BLOCK);
          last = { number, bytes: await open(key, pack(number), box) };
        }
        parts.push(last.bytes.subarray(Math.max(0, offset - number * BLOCK), end - number * BLOCK));
      }
      return concat(...parts);
    }
    return { size, read };
  }

  async clear(): Promise<void> {
    await Promise.allSettled(this.#removals.splice(0).map((remove) => remove()));
  }

  private async diskSink(): Promise<Sink> {
    const directory = await spoolDirectory();
    const name = SPOOL_PREFIX + randomId();
    const release = await lockFor(name);
    let writer: FileSystemWritableFileStream | undefined;
    this.#removals.push(async () => {
      await writer?.abort().catch(() => {}); // It has failed already.
      await directory.removeEntry(name).finally(release);
    });
    const handle = await directory.getFileHandle(name, { create: true });
    const stream = await handle.createWritable();
    writer = stream;
    return {
      write: (bytes) => stream.write(bytes).catch(noRoom),
      finish: () => stream.close().then(() => handle.getFile(), noRoom),
    };
  }
}
