/** Opens an archive, whatever it is called. */
import { Unreadable } from "../model";
import type { SourceFile } from "../source";
import { LIMITS, OverLimit } from "./limits";
import type { Spool } from "./spool";
import { drain, piecesOf, type Stored } from "./stored";
import { tarFiles } from "./tar";
import type { Unpacking } from "./unpacking";
import { zipFiles } from "./zip";

/** Notion's `Export-….zip` holds `Export-…-Part-1.zip` and so on. */
export const PART = /(?:^|[-_ /])Part[-_ ]?\d+(?: ?\(\d+\))?\.zip$/i;
/** Zips that are documents. */
const DOCUMENT = /\.(?:docx|xlsx|pptx|od[tsp]|epub|pages|numbers|key|apk|jar)$/i;

async function kindOf(stored: Stored): Promise<"zip" | "gzip" | "tar" | null> {
  const head = String.fromCharCode(...(await stored.read(0, 512)));
  if (head.startsWith("PK\x03\x04") || head.startsWith("PK\x05\x06")) return "zip";
  if (head.startsWith("\x1f\x8b\x08")) return "gzip";
  return head.startsWith("ustar", 257) && head.includes("\0") ? "tar" : null;
}

export async function isArchive(name: string, stored: Stored): Promise<boolean> {
  return !DOCUMENT.test(name) && (await kindOf(stored)) !== null;
}

async function* gunzip(stored: Stored, { allowance, onProgress }: Unpacking): AsyncGenerator<Uint8Array> {
  // Small pieces, since each is unpacked whole before any limit can be applied.
  const step = 2 ** 15;
  let offset = 0;
  const packed = new ReadableStream<BufferSource>({
    async pull(controller) {
      if (offset >= stored.size) return controller.close();
      onProgress(offset / stored.size);
      offset += step;
      controller.enqueue(await stored.read(offset - step, step));
    },
  });
  for await (const piece of drain(packed.pipeThrough(new DecompressionStream("gzip")))) {
    allowance.addBytes(piece.length);
    yield piece;
  }
}

export async function unpack(
  name: string,
  stored: Stored,
  spool: Spool,
  unpacking: Unpacking,
  depth = 1,
): Promise<SourceFile[]> {
  if (depth > LIMITS.nesting)
    throw new OverLimit(`Its archives are nested more than ${LIMITS.nesting} deep, which is the limit.`);
  const kind = await kindOf(stored);
  if (kind === "gzip") {
    const inner = await spool.keep(gunzip(stored, unpacking));
    if ((await kindOf(inner)) === "tar") return tarFiles(inner, unpacking);
    return [
      { path: name.replace(/\.gz$/i, ""), size: inner.size, modified: null, bytes: () => piecesOf(inner) },
    ];
  }
  if (kind === "tar") {
    unpacking.allowance.addBytes(stored.size);
    return tarFiles(stored, unpacking);
  }
  return withPartsOpened(await zipFiles(stored, unpacking), spool, unpacking, depth);
}

/** Only where there is nothing but parts: beside a note, a zip is an attachment. */
export async function withPartsOpened(
  files: SourceFile[],
  spool: Spool,
  unpacking: Unpacking,
  depth: number,
): Promise<SourceFile[]> {
  const isPart = ({ path }: SourceFile) => PART.test(path) || /(?:^|\/)Export[^/]*\.zip$/i.test(path);
  if (!files.every(isPart)) return files;
  const parts: SourceFile[][] = [];
  for (const file of files) {
    try {
      parts.push(await unpack(file.path, await spool.keep(file.bytes()), spool, unpacking, depth + 1));
    } catch (error) {
      if (error instanceof OverLimit || unpacking.signal?.aborted) throw error;
      unpacking.skip(file.path, whyUnopened(error));
    }
  }
  return parts.flat();
}

export function whyUnopened(error: unknown): string {
  if (error instanceof OverLimit || error instanceof Unreadable) return error.message;
  const cause = (error as Error).message || "it cannot be unpacked";
  return `The archive is damaged or cut off (${cause}). Download or export it again.`;
}
