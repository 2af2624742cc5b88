/** Reading what other apps wrote, in which any field may be absent or of another type. */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { type Reading, Unreadable } from "../../model";
import type { SourceFile } from "../../source";

export type Fields = Readonly<Record<string, unknown>>;

export const fields = (value: unknown): Fields =>
  value && typeof value === "object" ? (value as Fields) : {};
export const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const text = (value: unknown): string =>
  typeof value === "string" || typeof value === "number" ? String(value).replace(/\r\n?/g, "\n") : "";
export const oneLine = (value: unknown): string =>
  text(value)
    .replace(/\s+/g, (gap) => (gap.includes("\n") ? " " : gap))
    .trim();
export const paragraphs = (...parts: string[]): string => parts.filter(Boolean).join("\n\n");

export const digest = (...parts: unknown[]): string =>
  bytesToHex(sha256(utf8ToBytes(JSON.stringify(parts)))).slice(0, 32);

/** With its final slash, or empty at the top. */
export const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);
export const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);
export const pathKey = (path: string): string => path.normalize("NFC").toLowerCase();

const OPENING_BYTES = 16_384;

/** The ASCII in the start of a file, in whichever encoding: enough to tell its format. */
export async function opening(file: SourceFile): Promise<string> {
  let start = "";
  try {
    for await (const chunk of file.bytes()) {
      start += String.fromCharCode(...chunk.subarray(0, OPENING_BYTES).filter((byte) => byte && byte < 128));
      if (start.length >= OPENING_BYTES) break;
    }
  } catch {
    // Whoever reads the file reports the damage.
  }
  return start;
}

export async function filesOpening(files: readonly SourceFile[], name: RegExp, start: RegExp) {
  const found: SourceFile[] = [];
  for (const file of files) if (name.test(file.path) && start.test(await opening(file))) found.push(file);
  return found;
}

export async function readJson(file: SourceFile, reading: Reading): Promise<Fields> {
  const json = await reading.text(file);
  try {
    return fields(JSON.parse(json));
  } catch {
    throw new Unreadable("The file is cut off or damaged: it is not valid JSON. Export it again.");
  }
}

/** What `work` gives, or nothing and a remark, so that one bad note never costs the others. */
export async function attempt<T>(place: string, reading: Reading, work: () => T | Promise<T>): Promise<T[]> {
  try {
    return [await work()];
  } catch (error) {
    if (!(error instanceof Error) || error.name === "AbortError") throw error;
    reading.remark({ kind: "skipped", place, reason: error.message });
    return [];
  }
}

/** The names from the outermost ancestor down to `id`. An absent parent, or a circle, ends the path. */
export function ancestry(id: string, tree: ReadonlyMap<string, { title: string; parent: string }>): string[] {
  const seen = new Set<string>();
  for (let at = id; tree.has(at) && !seen.has(at); at = tree.get(at)?.parent ?? "") seen.add(at);
  return [...seen].reverse().map((at) => tree.get(at)?.title || "Untitled");
}

export function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  const values = lists.get(key);
  if (values) values.push(value);
  else lists.set(key, [value]);
}
