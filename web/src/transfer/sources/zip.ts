import {
  configure,
  type Entry,
  type FileEntry,
  Reader,
  ZipReader,
} from "@zip.js/zip.js/lib/zip-core-native.js";
import { concat } from "../../crypto/bytes";
import { Unreadable } from "../model";
import type { SourceFile } from "../source";
import { guessCodePage, isUtf8 } from "./encodings";
import { drain, type Stored } from "./stored";
import { cleanPath, isHidden, LINK_SKIPPED, type Unpacking } from "./unpacking";

configure({ useWebWorkers: false });

class StoredReader extends Reader<Stored> {
  constructor(private readonly stored: Stored) {
    super(stored);
    this.size = stored.size;
  }

  override readUint8Array(offset: number, length: number): Promise<Uint8Array> {
    return this.stored.read(offset, length);
  }
}

/** The library fails an entry that outgrows its stated size, so the limits hold for real bytes. */
async function* contents(entry: FileEntry): AsyncGenerator<Uint8Array> {
  let fail = (_error: unknown) => {};
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller) {
      fail = (error) => controller.error(error);
    },
  });
  const written = entry.getData(writable, { checkCrc32: true });
  written.catch(fail);
  try {
    yield* drain(readable);
    await written;
  } catch (error) {
    throw new Error(`Its copy in the archive is damaged (${(error as Error).message}).`);
  }
}

/** macOS writes UTF-8 without saying so, and Windows writes the code page of its console. */
function nameReader(entries: readonly Entry[], { encoding, guess }: Unpacking): (entry: Entry) => string {
  const isLegacy = (entry: Entry) => !entry.extraFieldUnicodePath?.valid && !isUtf8(entry.rawFilename);
  const legacy = entries.filter(isLegacy).slice(0, 2000);
  const sample = concat(...legacy.flatMap(({ rawFilename }) => [rawFilename, Uint8Array.of(32)]));
  // The library has read them as code page 437, which is right if that gives Western words.
  const western = legacy.every(({ filename }) => /^[ -~À-ÿ]*$/.test(filename) && !/[À-ÿ]{3}/.test(filename));
  const codePage = encoding ?? (western ? null : guessCodePage(sample));
  if (legacy.length && !encoding)
    guess(`Its file names are not UTF-8, and were read as ${codePage ?? "code page 437"}.`);
  const [decoder, utf8] = [codePage ? new TextDecoder(codePage) : null, new TextDecoder()];
  return (entry) => {
    if (isLegacy(entry)) return decoder?.decode(entry.rawFilename) ?? entry.filename;
    return entry.extraFieldUnicodePath?.valid ? entry.filename : utf8.decode(entry.rawFilename);
  };
}

export async function zipFiles(stored: Stored, unpacking: Unpacking): Promise<SourceFile[]> {
  const { allowance, signal, skip } = unpacking;
  const zip = new ZipReader(new StoredReader(stored), {
    strictness: "tolerant",
    filenameValidation: "tolerant",
  });
  const entries: FileEntry[] = [];
  for await (const entry of zip.getEntriesGenerator()) {
    signal?.throwIfAborted();
    allowance.addEntry();
    allowance.addBytes(entry.uncompressedSize);
    if (!entry.directory) entries.push(entry);
  }
  if (entries.length && entries.every((entry) => entry.encrypted))
    throw new Unreadable("The zip has a password. Unpack it and import the folder.");
  const nameOf = nameReader(entries, unpacking);
  return entries.flatMap((entry) => {
    const name = nameOf(entry);
    const path = cleanPath(name);
    if (!path || name.endsWith("\\") || isHidden(path)) return [];
    if (entry.encrypted || entry.symlink) {
      skip(path, entry.symlink ? LINK_SKIPPED : "It has a password. Unpack the zip and import the folder.");
      return [];
    }
    const modified = entry.lastModDate.getTime() || null;
    return { path, size: entry.uncompressedSize, modified, bytes: () => contents(entry) };
  });
}
