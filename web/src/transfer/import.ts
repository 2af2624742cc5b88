import { randomId } from "../crypto/bytes";
import { chunks } from "../vault/serial";
import type { NewItem, Vault } from "../vault/vault";

export interface SourceFile {
  /** With "/" between folders. */
  path: string;
  open(): Promise<File>;
}

export interface ImportReport {
  notes: number;
  folders: number;
  /** What was skipped, and why. */
  remarks: { path: string; reason: string }[];
  /** Set when some notes are on this device only so far. */
  unsent: string | null;
}

const TEXT_FILE = /\.(md|markdown|mdown|txt|text)$/i;
const FILES_AT_ONCE = 500;

function decodeText(bytes: Uint8Array): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  const encoding = { 65534: "utf-16le", 65279: "utf-16be" }[mark] ?? "utf-8";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes("\0")) return text.replace(/\r\n?/g, "\n");
  } catch {
    // Reported below, in words that say what to do.
  }
  throw new Error("Its text encoding is unknown. Save it as UTF-8 and import it again.");
}

export async function importMarkdown(
  vault: Vault,
  files: SourceFile[],
  onProgress: (done: number) => void,
  signal: AbortSignal,
): Promise<ImportReport> {
  const limits = await vault.sync.pusher.limits();
  const report: ImportReport = { notes: 0, folders: 0, remarks: [], unsent: null };
  const folderIds = new Map<string, string>();
  const items: NewItem[] = [];

  function folderFor(names: string[]): string | null {
    if (!names.length) return null;
    let id = folderIds.get(names.join("/"));
    if (!id) {
      id = randomId();
      folderIds.set(names.join("/"), id);
      items.push({
        id,
        kind: "folder",
        doc: { title: names.at(-1) },
        parentId: folderFor(names.slice(0, -1)),
      });
      report.folders++;
    }
    return id;
  }

  async function read({ path, open }: SourceFile): Promise<void> {
    const names = path.normalize("NFC").split("/");
    if (names.some((name) => name.startsWith(".") || name === "__MACOSX")) return;
    const name = names.pop() as string;
    if (!TEXT_FILE.test(name)) throw new Error("It is not a Markdown or text file.");
    const file = await open();
    if (file.size > limits.note_bytes)
      throw new Error(`It is larger than the limit for a note, ${limits.note_bytes} bytes.`);
    const body = decodeText(new Uint8Array(await file.arrayBuffer()));
    const doc = {
      title: name.replace(TEXT_FILE, ""),
      body,
      created: file.lastModified,
      modified: file.lastModified,
    };
    items.push({ kind: "note", doc, parentId: folderFor(names.slice(0, limits.folder_depth)) });
    report.notes++;
  }

  let done = 0;
  for (const group of chunks(files, FILES_AT_ONCE)) {
    for (const file of group) {
      await read(file).catch((error: Error) =>
        report.remarks.push({ path: file.path, reason: `Skipped. ${error.message}` }),
      );
    }
    signal.throwIfAborted();
    vault.createAll(items.splice(0));
    await vault.sync.now();
    done += group.length;
    onProgress(done);
  }
  const status = vault.sync.status.peek();
  if (status.state !== "saved" && status.state !== "saving") {
    report.unsent = `Some notes are only on this device so far. ${"message" in status ? status.message : "They are sent when the server can be reached."}`;
  }
  return report;
}
