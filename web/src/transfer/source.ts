/** What the formats read: files, wherever they came from. Archives are already opened. */

export interface SourceFile {
  /** In NFC, with "/" between folders, and without the one folder or archive that wraps everything. */
  readonly path: string;
  readonly size: number;
  readonly modified: number | null;
  /** Can be called again, and in any order of files. */
  bytes(): AsyncIterable<Uint8Array>;
}

/** One dropped folder or archive, or all the loose files of one drop. */
export interface Source {
  readonly name: string;
  /** Without hidden files and `__MACOSX`, but with our own `.sealed-notes.json`. */
  readonly files: readonly SourceFile[];
}
