/** A scan over folded text. It needs no index, and finds words in scripts that have no spaces. */
import type { Doc } from "../crypto/document";
import { fold } from "./fold";
import type { Item } from "./item";

const folded = new WeakMap<Doc, string>();

function searchText(doc: Doc): string {
  let text = folded.get(doc);
  if (text === undefined) {
    text = fold(`${doc.title}\n${doc.body}`);
    folded.set(doc, text);
  }
  return text;
}

/** The folded words of a query. Pass them to `matchRanges` to highlight. */
export function searchTerms(query: string): string[] {
  return fold(query).split(/\s+/).filter(Boolean);
}

/** The notes that hold every term, in the order given. */
export function search(notes: readonly Item[], terms: readonly string[]): Item[] {
  return notes.filter(({ doc }) => {
    const text = searchText(doc);
    return terms.every((term) => text.includes(term));
  });
}

/** Folds in short slices ahead of the first search. */
export async function prepareSearch(notes: Iterable<Item>): Promise<void> {
  let pauseAt = performance.now() + 8;
  for (const { doc } of notes) {
    searchText(doc);
    if (performance.now() < pauseAt) continue;
    await new Promise((resume) => setTimeout(resume));
    pauseAt = performance.now() + 8;
  }
}
