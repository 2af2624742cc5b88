/** A zip that is written no faster than it is read. It becomes zip64 where sizes or counts need it. */
import { configure, Uint8ArrayReader, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import { type Bytes, utf8 } from "../crypto/bytes";

configure({ useWebWorkers: false });

/** Starting a compressor costs more than it saves on less. */
const WORTH_COMPRESSING = 2048;

export interface Zip {
  folder(path: string): Promise<unknown>;
  text(path: string, text: string, modified: number): Promise<unknown>;
  /** If `parts` fails, so does this. The zip then lacks the entry, and can go on. */
  file(path: string, parts: AsyncIterator<Bytes>, modified: number): Promise<unknown>;
}

const streamOf = (parts: AsyncIterator<Bytes>) =>
  new ReadableStream<Bytes>({
    async pull(stream) {
      const { done, value } = await parts.next();
      if (done) stream.close();
      else stream.enqueue(value);
    },
  });

export async function* zipped(fill: (zip: Zip) => Promise<void>): AsyncGenerator<Bytes> {
  let fail = (_error: unknown) => {};
  const { readable, writable } = new TransformStream<Bytes, Bytes>({
    start(stream) {
      fail = (error) => stream.error(error);
    },
  });
  const writer = new ZipWriter(writable);
  fill({
    folder: (path) => writer.add(path, undefined, { directory: true }),
    text: (path, text, modified) =>
      writer.add(path, new Uint8ArrayReader(utf8(text)), {
        lastModDate: new Date(modified),
        ...(text.length < WORTH_COMPRESSING && { level: 0 }),
      }),
    file: (path, parts, modified) => writer.add(path, streamOf(parts), { lastModDate: new Date(modified) }),
  })
    .then(() => writer.close())
    .catch(fail);
  const reader = readable.getReader();
  try {
    for (let part = await reader.read(); !part.done; part = await reader.read()) yield part.value;
  } finally {
    // This stops `fill` too. A stream that has failed has thrown already.
    await reader.cancel().catch(() => {});
  }
}
