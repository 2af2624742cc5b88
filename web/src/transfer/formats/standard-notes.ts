/** Standard Notes: a decrypted backup, as the zip or as the one file in it that matters. */
import { type Format, type ImportedNote, type Reading, Unreadable } from "../model";
import type { SourceFile } from "../source";
import { Draft } from "./apps/draft";
import { lexicalBody } from "./apps/lexical";
import { NoteNames } from "./apps/note-names";
import { codeBlock, plainText, plainWords, task } from "./apps/plain-text";
import {
  ancestry,
  append,
  attempt,
  digest,
  type Fields,
  fields,
  filesOpening,
  folderOf,
  list,
  oneLine,
  paragraphs,
  pathKey,
  readJson,
  text,
} from "./apps/records";
import { richText } from "./apps/rich-text";

const BACKUP = /^\s*\{.*"items"\s*:\s*\[(?:\s*\]\s*\}|.*"(?:content_type|enc_item_key|references)"\s*:)/s;
const INSTEAD = "In Standard Notes, open Preferences, Backups, and download a decrypted backup instead.";

/** Older notes do not say their type, and only their editor's name tells it. */
const EDITORS: [type: string, name: RegExp][] = [
  ["super", /super/],
  ["markdown", /markdown|fancy|append/],
  ["rich-text", /plus-editor|bold-editor/],
  ["task", /task|checklist/],
  ["code", /code-editor/],
  ["spreadsheet", /sheets/],
  ["authentication", /token-vault/],
];

const contentOf = (item: Fields): Fields => fields(item.content);
const referencesOf = (item: Fields): Fields[] => list(contentOf(item).references).map(fields);
const setting = (item: Fields, name: string): unknown =>
  contentOf(item)[name] ?? fields(fields(contentOf(item).appData)["org.standardnotes.sn"])[name];
const isEncrypted = ({ content }: Fields): boolean => typeof content === "string";
const backupsIn = (files: readonly SourceFile[]) =>
  filesOpening(
    files.filter(({ path }) => !/(?:^|\/)items\/[^/]+\/[^/]+$/i.test(path)),
    /\.(?:txt|json)$/i,
    BACKUP,
  );

function parsed(json: string): Fields {
  try {
    return fields(JSON.parse(json));
  } catch {
    return {};
  }
}

class Backup {
  readonly names = new NoteNames();
  readonly tags = new Map<string, { title: string; parent: string }>();
  readonly files = new Map<string, string>();
  readonly editors = new Map<string, string>();
  /** Either end of a relation may be the one that records it. */
  readonly related = new Map<string, string[]>();

  constructor(items: Fields[]) {
    for (const item of items) {
      const [id, content, references] = [text(item.uuid), contentOf(item), referencesOf(item)];
      const title = oneLine(content.title);
      if (item.content_type === "Note") {
        this.names.add(id, title, setting(item, "trashed") === true);
        this.names.mentions(text(content.text), /(?<="itemUuid":\s*")[\w-]+/g);
        for (const { uuid } of references) this.names.mentions(text(uuid), /.+/g);
      }
      if (item.content_type === "Tag") {
        const parent = references.find(({ reference_type }) => reference_type === "TagToParentTag");
        this.tags.set(id, { title, parent: text(parent?.uuid) });
      }
      if (item.content_type === "SN|File") this.files.set(id, oneLine(content.name));
      for (const note of list(content.associatedItemIds))
        this.editors.set(text(note), text(fields(content.package_info).identifier ?? content.identifier));
      for (const { uuid } of references)
        append(
          this.related,
          ...(item.content_type === "Note" ? ([id, text(uuid)] as const) : ([text(uuid), id] as const)),
        );
    }
  }

  typeOf(note: Fields): string {
    const { noteType, editorIdentifier } = contentOf(note);
    const editor = text(editorIdentifier) || (this.editors.get(text(note.uuid)) ?? "");
    if (noteType && noteType !== "unknown") return text(noteType);
    return EDITORS.find(([, name]) => name.test(editor))?.[0] ?? "plain-text";
  }
}

/** The newer checklist editor saves groups of tasks as JSON. The older one saves Markdown. */
function taskGroups(groups: unknown[]): string {
  const lines = (tasks: unknown) =>
    list(tasks)
      .map(fields)
      .map(({ completed, description }) => task(completed === true, plainText(text(description))));
  return paragraphs(
    ...groups
      .map(fields)
      .flatMap(({ name, tasks }) => [`## ${plainWords(oneLine(name))}`, lines(tasks).join("\n")]),
  );
}

function bodyOf(words: string, type: string, draft: Draft, item: (uuid: string) => string): string {
  if (!words.trim() || type === "markdown") return words;
  const data = /^\s*\{/.test(words) ? parsed(words) : {};
  if (fields(data.root).type === "root" || (type === "super" && data.root))
    return lexicalBody(fields(data.root), draft, item);
  if (type === "task") return data.groups ? taskGroups(list(data.groups)) : words;
  if (type === "rich-text") return richText(words, draft);
  if (type === "code") return codeBlock(words);
  if (!["super", "spreadsheet", "authentication"].includes(type)) return plainText(words);
  draft.remark("changed", `This ${type} note cannot be shown as it was. Its data is kept in a code block.`);
  return codeBlock(words, "json");
}

function convert(note: Fields, place: string, backup: Backup, reading: Reading): ImportedNote {
  if (isEncrypted(note)) throw new Unreadable(`The note is encrypted. ${INSTEAD}`);
  if (!note.content) throw new Unreadable("The entry has no content.");
  const id = text(note.uuid) || digest(note);
  const draft = new Draft(place, `standard-notes:${id}`, reading);
  const shown = new Set<string>();
  const item = (uuid: string): string => {
    shown.add(uuid);
    const [file, tag, link] = [backup.files.get(uuid), backup.tags.get(uuid), backup.names.link(uuid)];
    if (file !== undefined) return plainWords(draft.missingFile(file));
    if (!link && !tag) draft.remark("missing", `The linked note or file ${uuid} is not in the export.`);
    return link ?? plainWords(tag?.title ?? "(missing item)");
  };
  const body = bodyOf(text(contentOf(note).text), backup.typeOf(note), draft, item);
  const related = [...new Set(backup.related.get(id))];
  const linked = related.filter(
    (uuid) => !shown.has(uuid) && (backup.files.has(uuid) || backup.names.link(uuid)),
  );
  const flag = (name: string) => setting(note, name) === true;
  return draft.finish({
    title: oneLine(contentOf(note).title),
    body: paragraphs(body, linked.map(item).join("\n")),
    folder: [],
    tags: related.map((uuid) => ancestry(uuid, backup.tags).join("/")),
    aliases: backup.names.aliases(id),
    created: draft.time(text(note.created_at)),
    modified: draft.time(text(setting(note, "client_updated_at") ?? note.updated_at)),
    pinned: flag("pinned"),
    starred: flag("starred"),
    archived: flag("archived"),
    trashed: flag("trashed"),
  });
}

export const standardNotes: Format = {
  name: "Standard Notes",

  async claim({ files }, reading) {
    const backups = await backupsIn(files);
    for (const file of backups) {
      const items = list((await readJson(file, reading).catch((): Fields => ({}))).items).map(fields);
      if (
        items.some(isEncrypted) &&
        !items.some((item) => item.content_type === "Note" && !isEncrypted(item))
      )
        throw new Unreadable(`This Standard Notes backup is encrypted. ${INSTEAD}`);
    }
    const copies = backups.map(({ path }) => pathKey(`${folderOf(path)}Items/`));
    return files.filter(
      (file) => backups.includes(file) || copies.some((copy) => pathKey(file.path).startsWith(copy)),
    );
  },

  async *read({ files }, reading) {
    for (const file of await backupsIn(files)) {
      const [all = {}] = await attempt(file.path, reading, () => readJson(file, reading));
      const items = list(all.items)
        .map(fields)
        .filter(({ deleted }) => deleted !== true);
      const backup = new Backup(items);
      for (const item of items) {
        const place = `${file.path}: ${oneLine(contentOf(item).title ?? contentOf(item).name) || text(item.uuid)}`;
        if (item.content_type === "Note")
          yield* await attempt(place, reading, () => convert(item, place, backup, reading));
        else if (item.content_type === "SN|File" && !referencesOf(item).length)
          reading.remark({
            kind: "skipped",
            place,
            reason: "A backup describes uploaded files, but does not hold them.",
          });
      }
    }
  },
};
