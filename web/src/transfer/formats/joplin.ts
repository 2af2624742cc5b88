/** Joplin: a JEX archive, or the RAW folder, which holds the same files. */
import { type Format, type ImportedNote, type Reading, Unreadable } from "../model";
import type { SourceFile } from "../source";
import { attachmentLink, Draft, unnamed } from "./apps/draft";
import { type Relink, relinked } from "./apps/markdown-links";
import { NoteNames } from "./apps/note-names";
import { plainWords, task } from "./apps/plain-text";
import { ancestry, append, attempt, folderOf, nameOf, oneLine, paragraphs } from "./apps/records";
import { richText, wordsOf } from "./apps/rich-text";

const ITEM = /(?:^|\/)[0-9a-f]{32}\.md$/i;
const RESOURCE = /(?:^|\/)resources\/([0-9a-f]{32})[^/]*$/i;
const ADDRESS = /^(?::\/|joplin:\/\/x-callback-url\/openNote\?id=)([0-9a-f]{32})(?:#(.*))?$/;
const TYPES = { note: "1", notebook: "2", resource: "4", tag: "5", tagging: "6" };

type Item = ReturnType<typeof parse>;

/** A title, a body and `key: value` lines, with a blank line between them. Only the last are always there. */
function parse(text: string) {
  const lines = text.trimEnd().split("\n");
  const blank = lines.lastIndexOf("");
  const values = new Map(
    lines.slice(blank + 1).map((line) => [line.split(":")[0], line.replace(/^[^:]*: ?/, "")]),
  );
  const get = (key: string): string => values.get(key)?.trim() ?? "";
  if (!get("id") || !get("type_"))
    throw new Unreadable("The Joplin item is cut off: it has no id or no type.");
  const [title = "", , ...body] = lines.slice(0, Math.max(blank, 0));
  const set = (key: string): boolean => !["", "0"].includes(get(key));
  return { get, set, id: get("id"), type: get("type_"), title: title.trim(), body: body.join("\n") };
}

/** All but the notes' bodies, which are read again one at a time. */
class Catalogue {
  readonly notes: SourceFile[] = [];
  readonly names = new NoteNames();
  readonly notebooks = new Map<string, { title: string; parent: string; trashed: boolean }>();
  readonly tags = new Map<string, { title: string; parent: string }>();
  readonly tagsOf = new Map<string, string[]>();
  readonly resources = new Map<string, { name: string; type: string; encrypted: boolean }>();
  readonly blobs = new Map<string, SourceFile>();
  readonly used = new Set<string>();

  add({ id, type, title, body, get, set }: Item, file: SourceFile): void {
    if (set("encryption_applied"))
      throw new Unreadable("It is encrypted. Let Joplin decrypt it, and export again.");
    const [parent, trashed] = [get("parent_id"), set("deleted_time")];
    if (type === TYPES.notebook) this.notebooks.set(id, { title, parent, trashed });
    if (type === TYPES.tag) this.tags.set(id, { title, parent });
    if (type === TYPES.tagging) append(this.tagsOf, get("note_id"), get("tag_id"));
    if (type === TYPES.resource) {
      const ending = get("file_extension") && `.${get("file_extension")}`;
      const name = get("filename") || title || (ending ? `attachment${ending}` : unnamed(get("mime")));
      const encrypted = set("encryption_blob_encrypted");
      this.resources.set(id, {
        name: name.includes(".") ? name : name + ending,
        type: get("mime"),
        encrypted,
      });
    }
    if (type !== TYPES.note) return;
    this.notes.push(file);
    this.names.add(id, title, trashed);
    this.names.mentions(body, /(?<=:\/|\?id=)[0-9a-f]{32}/g);
  }

  relink(draft: Draft): Relink {
    return (address, label) => {
      const [, id, heading] = ADDRESS.exec(address) ?? [];
      if (!id) return undefined;
      const [resource, blob] = [this.resources.get(id), this.blobs.get(id)];
      this.used.add(id);
      if (blob && !resource?.encrypted)
        return draft.attachFile(blob, resource?.name ?? nameOf(blob.path), resource?.type);
      if (resource)
        return plainWords(
          [label === resource.name ? "" : label, draft.missingFile(resource.name)].join(" ").trim(),
        );
      const link = this.names.link(id, label, heading);
      if (!link) draft.remark("missing", `The note or attachment “${label || id}” is not in the export.`);
      return link ?? plainWords(label);
    };
  }
}

function htmlBody(html: string, draft: Draft, relink: Relink): string {
  return richText(html, draft, (tag) => {
    const label = oneLine(wordsOf(tag) || tag.attribs.alt);
    const target = relink(tag.attribs.src ?? tag.attribs.href ?? "", label);
    return typeof target === "object" ? attachmentLink(target, label) : target;
  });
}

function convert(
  { id, title, body, get, set }: Item,
  file: SourceFile,
  all: Catalogue,
  reading: Reading,
): ImportedNote {
  const draft = new Draft(`${file.path}: ${title}`, `joplin:${id}`, reading);
  const relink = all.relink(draft);
  const time = (key: string) => draft.time(/^\d+$/.test(get(key)) ? Number(get(key)) : get(key));
  const due = time("todo_due");
  const todo = `To do${due ? ` (due ${new Date(due).toISOString().slice(0, 10)})` : ""}`;
  return draft.finish({
    title,
    body: paragraphs(
      get("markup_language") === "2" ? htmlBody(body, draft, relink) : relinked(body, relink),
      set("is_todo") ? task(set("todo_completed"), todo) : "",
      get("source_url") && `Source: ${plainWords(get("source_url"))}`,
    ),
    folder: ancestry(get("parent_id"), all.notebooks),
    tags: (all.tagsOf.get(id) ?? []).map((tag) => ancestry(tag, all.tags).join("/")),
    aliases: all.names.aliases(id),
    created: time("user_created_time") ?? time("created_time"),
    modified: time("user_updated_time") ?? time("updated_time"),
    trashed: set("deleted_time") && (time("deleted_time") ?? true),
  });
}

export const joplin: Format = {
  name: "Joplin",

  async claim({ files }, reading) {
    const homes = new Set<string>();
    let encrypted = false;
    for (const file of files) {
      if (!ITEM.test(file.path) || homes.has(folderOf(file.path))) continue;
      const [item] = await attempt(file.path, { ...reading, remark() {} }, async () =>
        parse(await reading.text(file)),
      );
      if (item?.set("encryption_applied")) encrypted = true;
      else if (item && Object.values(TYPES).includes(item.type)) homes.add(folderOf(file.path));
    }
    if (encrypted && !homes.size)
      throw new Unreadable(
        "These Joplin notes are encrypted. In Joplin, choose File, Export all, JEX instead.",
      );
    const home = (path: string) =>
      ITEM.test(path) ? folderOf(path) : path.replace(/resources\/[^/]*$/i, "");
    return files.filter(({ path }) => (ITEM.test(path) || RESOURCE.test(path)) && homes.has(home(path)));
  },

  async *read({ files }, reading) {
    const all = new Catalogue();
    for (const file of files) {
      const resource = RESOURCE.exec(file.path)?.[1];
      if (resource) all.blobs.set(resource.toLowerCase(), file);
      else await attempt(file.path, reading, async () => all.add(parse(await reading.text(file)), file));
    }
    for (const [id, { trashed }] of all.notebooks) if (!trashed) reading.folder(ancestry(id, all.notebooks));
    for (const file of all.notes)
      yield* await attempt(file.path, reading, async () =>
        convert(parse(await reading.text(file)), file, all, reading),
      );
    for (const [id, { path }] of all.blobs)
      if (!all.used.has(id))
        reading.remark({
          kind: "skipped",
          place: all.resources.get(id)?.name ?? path,
          reason: "No note uses this file.",
        });
  },
};
