/** A scan over folded text. It needs no index, and finds words in scripts that have no spaces. */

import type { Doc } from "../crypto/document";
import { fold } from "./fold";
import type { Flag, Item } from "./item";
import type { Clause } from "./query";
import { tagKey } from "./tags";
import type { FolderTree } from "./tree";

/** A note's folded text, and what the last scans of it showed. Typing a word then reads it once, not once a letter. */
class Searchable {
  readonly title: string;
  /** The title and the tags. They stand apart, since joining them to the body would copy it once more. */
  private readonly labels: string;
  private readonly body: string;
  private missing = "";
  private found = "";
  private foundAt = 0;

  constructor({ title, body, tags }: Doc) {
    this.title = fold(title);
    this.labels = [this.title, ...tags.map(fold)].join("\n");
    this.body = fold(body);
  }

  includes(term: string): boolean {
    if (this.missing && term.includes(this.missing)) return false;
    if (this.labels.includes(term)) return true;
    const at = this.body.indexOf(term, term.startsWith(this.found) ? this.foundAt : 0);
    if (at < 0) this.missing = term;
    else [this.found, this.foundAt] = [term, at];
    return at >= 0;
  }
}

const folded = new WeakMap<Doc, Searchable>();

function searchable(doc: Doc): Searchable {
  let entry = folded.get(doc);
  if (!entry) {
    entry = new Searchable(doc);
    folded.set(doc, entry);
  }
  return entry;
}

export function titleHasAll({ doc }: Item, terms: readonly string[]): boolean {
  const { title } = searchable(doc);
  return terms.every((term) => title.includes(term));
}

function test({ field, value }: Clause, tree: FolderTree): (note: Item) => boolean {
  switch (field) {
    case "text":
      return ({ doc }) => searchable(doc).includes(value);
    case "tag":
      return ({ doc }) => doc.tags.some((tag) => tagKey(tag) === value || `#${tagKey(tag)}` === value);
    case "is":
      return value === "trashed" ? ({ doc }) => doc.trashed !== null : (note) => note[value as Flag];
    case "folder": {
      const wanted = `/${value.replace(/^\/+|\/+$/g, "")}/`;
      const known = new Map<string | null, boolean>();
      return ({ parentId }) => {
        if (!known.has(parentId)) {
          const names = tree.path(parentId).map(({ doc }) => doc.title);
          known.set(parentId, fold(`/${names.join("/")}/`).includes(wanted));
        }
        return known.get(parentId) === true;
      };
    }
  }
}

/** The notes that meet every clause, in the order given. */
export function search(notes: readonly Item[], query: readonly Clause[], tree: FolderTree): Item[] {
  // Reading the text costs most, so it comes last.
  const cheapFirst = query.toSorted((a, b) => Number(a.field === "text") - Number(b.field === "text"));
  return cheapFirst.reduce((found, clause) => {
    const meets = test(clause, tree);
    return found.filter((note) => meets(note) !== clause.negated);
  }, notes as Item[]);
}

/** Folds in short slices ahead of the first search. */
export async function prepareSearch(docs: Iterable<Doc>): Promise<void> {
  let pauseAt = performance.now() + 8;
  for (const doc of docs) {
    searchable(doc);
    if (performance.now() < pauseAt) continue;
    await new Promise((resume) => setTimeout(resume));
    pauseAt = performance.now() + 8;
  }
}
