/** Simplenote: `source/notes.json`, alone or with the text copies around it. */
import { type Format, type ImportedNote, type Reading, Unreadable } from "../model";
import type { SourceFile } from "../source";
import { Draft } from "./apps/draft";
import { type Relink, relinked } from "./apps/markdown-links";
import { NoteNames } from "./apps/note-names";
import { plainLineStart, plainWords } from "./apps/plain-text";
import {
  attempt,
  digest,
  type Fields,
  fields,
  filesOpening,
  folderOf,
  list,
  oneLine,
  pathKey,
  readJson,
  text,
} from "./apps/records";
import { fitted } from "./apps/rich-text";

const IDS = /(?<=simplenote:\/\/note\/)[\w-]+/g;
const LINK = /(\[[^[\]\n]*\]\(simplenote:\/\/note\/[\w-]+\))/;
const TASK = /^\s*- \[[ xX]\] /;

const exportsIn = (files: readonly SourceFile[]) =>
  filesOpening(files, /\.json$/i, /^\s*\{\s*"(?:active|trashed)Notes"\s*:/);

/** The first line that is not blank is the title. */
function split(note: Fields): { title: string; body: string } {
  const [first = "", ...rest] = text(note.content).trimStart().split("\n");
  const title = note.markdown === true ? first.replace(/^#{1,6}\s+/, "") : first;
  return { title: title.trim(), body: rest.join("\n").replace(/^\n+/, "").trimEnd() };
}

/** Checklists and links to notes work in a plain note too. */
function plainBody(body: string, relink: Relink): string {
  const words = (line: string) =>
    line
      .split(LINK)
      .map((piece, at, all) =>
        at % 2 ? fitted(relinked(piece, relink), false, all[at + 1]?.[0]) : plainWords(piece),
      )
      .join("");
  const lines = body.split("\n").map((line, at, all) => {
    const [box, afterTask] = [TASK.exec(line)?.[0], TASK.test(all[at - 1] ?? "")];
    if (box) return (afterTask ? box : box.trimStart()) + words(line.slice(box.length));
    return (afterTask && line.trim() ? "\n" : "") + plainLineStart(words(line));
  });
  return lines.join("\n");
}

function convert(
  note: Fields,
  trashed: boolean,
  place: string,
  names: NoteNames,
  reading: Reading,
): ImportedNote {
  if (typeof note.content !== "string") throw new Unreadable("The entry has no text.");
  const { title, body } = split(note);
  const id = text(note.id) || digest(note.creationDate, text(note.content));
  const draft = new Draft(place, `simplenote:${id}`, reading);
  const relink: Relink = (address, label) => {
    const target = address.match(IDS)?.[0];
    if (!target) return undefined;
    const link = names.link(target, label);
    if (!link) draft.missingNote(label);
    return link ?? plainWords(label);
  };
  return draft.finish({
    title,
    body: note.markdown === true ? relinked(body, relink) : plainBody(body, relink),
    folder: [],
    tags: list(note.tags).map(oneLine),
    aliases: names.aliases(id),
    created: draft.time(text(note.creationDate)),
    modified: draft.time(text(note.lastModified)),
    pinned: note.pinned === true,
    trashed,
  });
}

export const simplenote: Format = {
  name: "Simplenote",

  async claim({ files }) {
    const exports = await exportsIn(files);
    const homes = exports.flatMap(({ path }) => /^(.*\/|)source\/[^/]+$/.exec(pathKey(path))?.[1] ?? []);
    const isCopy = (path: string) =>
      path.endsWith(".txt") && homes.some((home) => [home, `${home}trash/`].includes(folderOf(path)));
    return files.filter((file) => exports.includes(file) || isCopy(pathKey(file.path)));
  },

  async *read({ files }, reading) {
    for (const file of await exportsIn(files)) {
      const [all = {}] = await attempt(file.path, reading, () => readJson(file, reading));
      const active = list(all.activeNotes).map(fields);
      const notes = [...active, ...list(all.trashedNotes).map(fields)];
      const names = new NoteNames();
      for (const [at, note] of notes.entries()) {
        names.add(text(note.id) || String(at), split(note).title, at >= active.length);
        names.mentions(text(note.content), IDS);
      }
      for (const [at, note] of notes.entries()) {
        const place = `${file.path}: ${split(note).title || `note ${at + 1}`}`;
        yield* await attempt(place, reading, () => convert(note, at >= active.length, place, names, reading));
      }
    }
  },
};
