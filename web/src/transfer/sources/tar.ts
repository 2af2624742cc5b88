import { createTarDecoder, type TarHeader } from "modern-tar";
import type { SourceFile } from "../source";
import { piecesOf, type Stored } from "./stored";
import { cleanPath, isHidden, LINK_SKIPPED, type Unpacking } from "./unpacking";

const BLOCK = 512;

/** Feeds the library a block at a time, to learn where the body starts without reading it. Null at the end. */
async function entryAt(stored: Stored, offset: number): Promise<{ header: TarHeader; start: number } | null> {
  const { readable, writable } = createTarDecoder({ strict: true });
  const writer = writable.getWriter();
  const found: TarHeader[] = [];
  readable
    .getReader()
    .read()
    .then(
      ({ value }) => value && found.push(value.header),
      () => {}, // The write fails too.
    );
  for (let start = offset + BLOCK; ; start += BLOCK) {
    const block = await stored.read(start - BLOCK, BLOCK);
    if (block.length < BLOCK) throw new Error("it is cut off");
    if (start === offset + BLOCK && !block.some(Boolean)) return null;
    await writer.write(block);
    if (found[0]) return { header: found[0], start };
  }
}

export async function tarFiles(
  stored: Stored,
  { allowance, signal, skip }: Unpacking,
): Promise<SourceFile[]> {
  const files: SourceFile[] = [];
  const damaged = (error: Error) => {
    skip(
      "",
      `The archive is damaged after ${files.length} files (${error.message}). Export it again for the rest.`,
    );
    return null;
  };
  for (let offset = 0; ; ) {
    signal?.throwIfAborted();
    const entry = await entryAt(stored, offset).catch(damaged);
    if (!entry) return files;
    allowance.addEntry();
    const { name, size, type, mtime } = entry.header;
    const [path, start, end] = [cleanPath(name), entry.start, entry.start + size];
    offset = start + Math.ceil(size / BLOCK) * BLOCK;
    if (type === "directory" || !path || isHidden(path)) continue;
    if (type !== "file") skip(path, LINK_SKIPPED);
    else if (end > stored.size) skip(path, "The archive is cut off within this file.");
    else
      files.push({
        path,
        size,
        modified: mtime?.getTime() || null,
        bytes: () => piecesOf(stored, start, end),
      });
  }
}
