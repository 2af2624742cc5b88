import type { SourceFile } from "../source";
import type { Allowance } from "./limits";

/** What the reader of an archive is given. */
export interface Unpacking {
  allowance: Allowance;
  signal?: AbortSignal;
  /** The code page that the user chose, for names that are not UTF-8. */
  encoding?: string;
  skip(path: string, reason: string): void;
  guess(reason: string): void;
  onProgress(fraction: number): void;
}

export const LINK_SKIPPED = "It is a link to another file, and links are not followed.";

/** Paths are only ever names here, but `..` must not become a folder. */
export function cleanPath(path: string): string {
  return path
    .normalize("NFC")
    .replace(/^[a-z]:(?=[\\/])/i, "")
    .split(/[\\/]/)
    .filter((name) => !["", ".", ".."].includes(name))
    .join("/");
}

const LITTER = /^(?:\..*|__MACOSX|Thumbs\.db|desktop\.ini)$/is;

export const isHidden = (path: string): boolean =>
  path.split("/").some((name) => LITTER.test(name) && name !== ".sealed-notes.json");

export const renamed = (file: SourceFile, path: string): SourceFile => ({ ...file, path });
