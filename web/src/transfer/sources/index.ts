/** Sorts what was dropped into sources: each folder, each archive, and the loose files. */
import type { Remark } from "../model";
import type { Source, SourceFile } from "../source";
import { isArchive, PART, unpack, whyUnopened, withPartsOpened } from "./archives";
import { type AskPassword, isBackup, unsealed } from "./backup";
import { Allowance } from "./limits";
import type { Spool } from "./spool";
import { piecesOf, type Stored, storedBlob } from "./stored";
import { cleanPath, isHidden, renamed, type Unpacking } from "./unpacking";

export interface PickedFile {
  /** With "/" between folders. */
  path: string;
  open(): Promise<File>;
}

export interface Opening {
  spool: Spool;
  remark(remark: Remark): void;
  encoding?: string;
  signal?: AbortSignal;
  onProgress?(source: string, fraction: number): void;
  askPassword?: AskPassword;
}

type OpenFile = SourceFile & { file: File };

/** Takeout and Notion cut a large export into archives whose notes and attachments belong together. */
function setOf(name: string): string {
  if (PART.test(name)) return name.replace(PART, "") || "Export";
  return /^(takeout-\w+)(?:-\d+)+\.(?:zip|tgz)$/i.exec(name)?.[1] ?? name;
}

function unwrapped(files: SourceFile[]): SourceFile[] {
  const top = /^[^/]+\//.exec(files[0]?.path ?? "")?.[0];
  if (!top || !files.every(({ path }) => path.startsWith(top))) return files;
  return files.map((file) => renamed(file, file.path.slice(top.length)));
}

/** An archive can hold one name twice, and so can a disk once accents are composed. Both are kept. */
function distinct(files: SourceFile[], remark: Opening["remark"]): SourceFile[] {
  const taken = new Set(files.map(({ path }) => path));
  const seen = new Map<string, number>();
  const kept = files.map((file) => {
    let [path, number] = [file.path, seen.get(file.path) ?? 0];
    if (number) {
      while (taken.has(path)) path = file.path.replace(/(\.[^./]*)?$/, ` (${++number})$1`);
      taken.add(path);
      remark({
        kind: "changed",
        place: file.path,
        reason: `Two files have this name. One was read as ${path}.`,
      });
    }
    seen.set(file.path, number || 1);
    return renamed(file, path);
  });
  return kept.sort((a, b) => (a.path < b.path ? -1 : 1));
}

export async function* openSources(picked: readonly PickedFile[], opening: Opening): AsyncGenerator<Source> {
  const { spool, remark, encoding, signal } = opening;
  const skip = (place: string, reason: string) => remark({ kind: "skipped", place, reason });
  const folders = new Map<string, OpenFile[]>();
  const archives = new Map<string, OpenFile[]>();
  const loose: OpenFile[] = [];
  const add = (groups: typeof folders, name: string, file: OpenFile) =>
    groups.get(name)?.push(file) ?? groups.set(name, [file]);

  for (const { path: given, open } of picked) {
    signal?.throwIfAborted();
    const path = cleanPath(given);
    const [top = "", ...rest] = path.split("/");
    // A hidden folder that was chosen on purpose is wanted.
    if (top === "__MACOSX" || isHidden(rest.join("/") || top)) continue;
    try {
      const file = await open();
      const stored = storedBlob(file);
      const opened = {
        path,
        size: file.size,
        modified: file.lastModified,
        bytes: () => piecesOf(stored),
        file,
      };
      if (rest.length) add(folders, top, opened);
      else if ((await isArchive(path, stored)) || (await isBackup(stored)))
        add(archives, setOf(path), opened);
      else loose.push(opened);
    } catch (error) {
      skip(path, `It could not be opened. ${(error as Error).message}`);
    }
  }

  const unpackingOf = (name: string, files: SourceFile[]): Unpacking => ({
    allowance: new Allowance(files.reduce((sum, { size }) => sum + size, 0)),
    encoding,
    signal,
    skip: (path, reason) => skip(path || name, reason),
    onProgress: (fraction) => opening.onProgress?.(`Unpacking ${name}`, fraction),
    guess: (reason) => remark({ kind: "changed", place: name, reason }),
  });
  const refused = (name: string) => (error: unknown) => {
    signal?.throwIfAborted();
    skip(name, whyUnopened(error));
    return [];
  };
  const sourceOf = (name: string, files: SourceFile[]) => ({
    name,
    files: distinct(unwrapped(files), remark),
  });

  for (const [name, files] of folders) {
    const unpacking = unpackingOf(name, files);
    const counted = async () => {
      for (const _ of files) unpacking.allowance.addEntry();
      return withPartsOpened(files, spool, unpacking, 1);
    };
    yield sourceOf(name, await counted().catch(refused(name)));
    await spool.clear();
  }
  for (const [name, parts] of archives) {
    const files: SourceFile[][] = [];
    const { allowance } = unpackingOf(name, parts);
    for (const { path, file } of parts) {
      const unpacking = { ...unpackingOf(path, []), allowance };
      const open = async (stored: Stored) =>
        unpack(
          path,
          (await isBackup(stored)) ? await unsealed(path, stored, opening.askPassword, signal) : stored,
          spool,
          unpacking,
        );
      files.push(await open(storedBlob(file)).catch(refused(path)));
    }
    yield sourceOf(name, files.flat());
    await spool.clear();
  }
  if (loose.length) yield sourceOf(loose.length === 1 ? (loose[0] as OpenFile).path : "Files", loose);
}
