/** Notes by name, link and tag. It follows the vault by reading only the notes that have changed. */
import { difference } from "./difference";
import type { Item } from "./item";
import { findLinks, keysOf, type Link, mentionedKeys, type Named, resolveLink } from "./links";
import { tagKey } from "./tags";
import { byName, type FolderTree } from "./tree";

class Shelf {
  readonly groups = new Map<string, Set<Item>>();

  constructor(private readonly keys: (note: Item) => readonly string[]) {}

  get(key: string): Item[] {
    return [...(this.groups.get(key) ?? [])];
  }

  add(note: Item): void {
    for (const key of this.keys(note))
      this.groups.set(key, (this.groups.get(key) ?? new Set<Item>()).add(note));
  }

  remove(note: Item): void {
    for (const key of this.keys(note)) {
      const group = this.groups.get(key);
      if (group?.delete(note) && !group.size) this.groups.delete(key);
    }
  }
}

export interface TagCount {
  tag: string;
  count: number;
}

const parsed = new WeakMap<Item["doc"], Link[]>();

function linksOf({ doc }: Item): Link[] {
  const links = parsed.get(doc) ?? findLinks(doc.body);
  parsed.set(doc, links);
  return links;
}

const whileLive = (keys: (note: Item) => string[]) => (note: Item) =>
  note.doc.trashed === null ? keys(note) : [];

export class Catalogue {
  readonly #names = new Shelf(keysOf);
  readonly #mentions = new Shelf(whileLive(({ doc }) => mentionedKeys(doc.body)));
  readonly #tags = new Shelf(whileLive(({ doc }) => doc.tags.map(tagKey)));
  readonly #trash = new Shelf(({ doc }) => (doc.trashed === null ? [] : [""]));
  #all: readonly Item[] = [];

  readonly named: Named = (key) => this.#names.get(key);

  /** Brings it in line with all of the vault's notes, in the vault's order. */
  follow(all: readonly Item[]): this {
    if (all === this.#all) return this;
    const { gone, added } = difference(this.#all, all);
    this.#all = all;
    for (const shelf of [this.#names, this.#mentions, this.#tags, this.#trash]) {
      for (const note of gone) shelf.remove(note);
      for (const note of added) shelf.add(note);
    }
    return this;
  }

  get trashed(): Item[] {
    return this.#trash.get("");
  }

  /** The tags of the notes outside the trash, by name. */
  get tags(): TagCount[] {
    const counts = [...this.#tags.groups].map(([key, notes]) => {
      const [first] = notes;
      return { tag: first?.doc.tags.find((tag) => tagKey(tag) === key) ?? key, count: notes.size };
    });
    return counts.sort((a, b) => byName(a.tag, b.tag));
  }

  /** The notes outside the trash that may link to this one. `linksTo` tells. */
  mentioning(note: Item): Item[] {
    return [...new Set(keysOf(note).flatMap((key) => this.#mentions.get(key)))];
  }

  linksTo(note: Item, source: Item, tree: FolderTree): Link[] {
    return linksOf(source).filter(
      ({ target }) => resolveLink(target, source, this.named, tree)?.id === note.id,
    );
  }
}
