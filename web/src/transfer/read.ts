/** Reads whatever was dropped into notes. It stores nothing. */
import { adviceFor } from "./advice";
import { type Format, type ImportedNote, type Reading, type Remark, Unreadable } from "./model";
import type { Source, SourceFile } from "./source";
import { openSources, type PickedFile } from "./sources";
import type { AskPassword } from "./sources/backup";
import { Spool } from "./sources/spool";
import { textStream, wholeText } from "./sources/text";

export interface ReadOptions {
  formats: readonly Format[];
  sanitize: Reading["sanitize"];
  /** For text that is not Unicode. Without it, the code page is guessed. */
  encoding?: string;
  signal?: AbortSignal;
  askPassword?: AskPassword;
  remark(remark: Remark): void;
  folder(path: string[]): void;
  /** How much of the present source has been read, from 0 to 1. */
  onProgress?(source: string, fraction: number): void;
}

function readingFor({ encoding, remark, folder, sanitize }: ReadOptions): Reading {
  const decoding = ({ path }: SourceFile) => ({
    encoding,
    onGuess: (reason: string) => remark({ kind: "changed", place: path, reason }),
  });
  return {
    remark,
    folder,
    sanitize,
    text: (file) => wholeText(file, decoding(file)),
    textStream: (file) => textStream(file, decoding(file)),
  };
}

/** The same files, which report progress and stop on a cancel. */
function watched({ name, files }: Source, { signal, onProgress }: ReadOptions): SourceFile[] {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  return files.map((file) => {
    let furthest = 0;
    async function* bytes() {
      let read = 0;
      signal?.throwIfAborted();
      for await (const piece of file.bytes()) {
        signal?.throwIfAborted();
        read += piece.length;
        done += Math.max(0, read - furthest);
        furthest = Math.max(furthest, read);
        onProgress?.(name, done / (total || 1));
        yield piece;
      }
    }
    return { ...file, bytes };
  });
}

async function* readSource(source: Source, options: ReadOptions): AsyncGenerator<ImportedNote> {
  const { name } = source;
  const reading = readingFor(options);
  const skip = (place: string, reason: string) => {
    options.signal?.throwIfAborted();
    options.remark({ kind: "skipped", place, reason });
  };
  let left = watched(source, options);
  let failure: Error | undefined;
  for (const format of options.formats) {
    if (!left.length) break;
    let files: readonly SourceFile[];
    try {
      files = await format.claim({ name, files: left }, reading);
    } catch (error) {
      if (error instanceof Unreadable) return skip(name, error.message);
      // A file that one format cannot even look at may be another's.
      failure = error as Error;
      continue;
    }
    if (!files.length) continue;
    const claimed = new Set(files);
    left = left.filter((file) => !claimed.has(file));
    try {
      yield* format.read({ name, files }, reading);
    } catch (error) {
      const { message } = error as Error;
      skip(name, error instanceof Unreadable ? message : `Reading it as ${format.name} stopped. ${message}`);
    }
  }
  if (failure && left.length) skip(name, `Part of it could not be read. ${failure.message}`);
  for (const { path, size } of left) skip(path, size ? adviceFor(path) : "It is empty.");
}

export async function* readNotes(
  picked: readonly PickedFile[],
  given: ReadOptions,
): AsyncGenerator<ImportedNote> {
  // A file is often decoded twice: to be claimed and to be read.
  const said = new Set<string>();
  const remark = (made: Remark) => {
    const key = JSON.stringify(made);
    if (given.signal?.aborted || said.has(key)) return;
    said.add(key);
    given.remark(made);
  };
  const options = { ...given, remark };
  const spool = new Spool(given.signal);
  try {
    for await (const source of openSources(picked, { ...options, spool })) {
      yield* readSource(source, options);
      said.clear();
    }
    given.signal?.throwIfAborted();
  } finally {
    await spool.clear();
  }
}
