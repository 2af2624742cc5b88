/** Protocol 3.1: the plaintext of a note, a folder or a tombstone. */
import { DecryptionFailed } from "./errors";
import type { Writers } from "./writers";

/** May carry fields of later releases. Change one by spreading it, so that they are kept. */
export interface Doc {
  readonly title: string;
  readonly body: string;
  readonly tags: readonly string[];
  readonly created: number;
  readonly modified: number;
  readonly trashed: number | null;
  readonly writers: Writers;
}

export const EMPTY_DOC: Doc = {
  title: "",
  body: "",
  tags: [],
  created: 0,
  modified: 0,
  trashed: null,
  writers: {},
};

const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isText = (value: unknown): boolean => typeof value === "string";

export function readDocument(value: unknown): Doc {
  const doc: Doc | null = isObject(value) ? { ...EMPTY_DOC, ...value } : null;
  const valid =
    doc &&
    isText(doc.title) &&
    isText(doc.body) &&
    Array.isArray(doc.tags) &&
    doc.tags.every(isText) &&
    Number.isInteger(doc.created) &&
    Number.isInteger(doc.modified) &&
    (doc.trashed === null || Number.isInteger(doc.trashed)) &&
    isObject(doc.writers) &&
    Object.values(doc.writers).every(Number.isInteger);
  if (!valid) throw new DecryptionFailed("The document has a field of the wrong type.");
  return doc;
}
