/** Google Keep, from Takeout. Notes are known by their fields, since the folder's name is translated. */
import type { Format, ImportedNote, Reading } from "../model";
import type { SourceFile } from "../source";
import { Draft } from "./apps/draft";
import { plainText, plainWords, task, webLink } from "./apps/plain-text";
import {
  attempt,
  digest,
  type Fields,
  fields,
  filesOpening,
  folderOf,
  list,
  nameOf,
  oneLine,
  paragraphs,
  pathKey,
  readJson,
  text,
} from "./apps/records";

const NOTE = /^\s*\{.*"(?:userEditedTimestampUsec|isTrashed|textContent|listContent)"\s*:/s;

const stem = (path: string): string => pathKey(path).replace(/\.\w+$/, "");
const notesIn = (files: readonly SourceFile[]) => filesOpening(files, /\.json$/i, NOTE);

/** Takeout may give a file another ending than its note says, such as `.jpg` for `.jpeg`. */
function mediaFinder(files: readonly SourceFile[]) {
  const media = files.filter(({ path }) => !/\.(?:json|html)$/i.test(path));
  const byPath = new Map(media.map((file) => [pathKey(file.path), file]));
  const byStem = new Map(media.map((file) => [stem(file.path), file]));
  return (note: Fields, { path }: SourceFile) =>
    list(note.attachments).map((entry) => {
      const name = text(fields(entry).filePath);
      const wanted = folderOf(path) + name;
      return {
        name,
        type: text(fields(entry).mimetype),
        file: byPath.get(pathKey(wanted)) ?? byStem.get(stem(wanted)),
      };
    });
}

type Media = ReturnType<ReturnType<typeof mediaFinder>>;

function convert(note: Fields, place: string, media: Media, reading: Reading): ImportedNote {
  const words = text(note.textContent);
  const items = list(note.listContent).map(fields);
  const made = text(note.createdTimestampUsec ?? note.userEditedTimestampUsec);
  const identity = digest(
    made,
    text(note.title),
    words,
    items.map((item) => text(item.text)),
    media.map(({ name }) => name),
  );
  const draft = new Draft(place, `keep:${identity}`, reading);
  const absent = media.flatMap(({ name, type, file }) => {
    if (file) draft.attachFile(file, nameOf(file.path), type);
    return file ? [] : [plainWords(draft.missingFile(name))];
  });
  // Keep makes a preview of each address in the text. One that is left after its address is gone says something new.
  const previews = list(note.annotations)
    .map(fields)
    .filter(({ url }) => text(url) && !words.includes(text(url)))
    .map(({ url, title }) => webLink(text(url), oneLine(title)));
  const time = (microseconds: unknown) => draft.time(Math.floor(Number(microseconds ?? 0) / 1000));
  return draft.finish({
    title: oneLine(note.title),
    body: paragraphs(
      plainText(words),
      items.map((item) => task(item.isChecked === true, plainText(text(item.text)))).join("\n"),
      previews.join("\n"),
      ...absent,
    ),
    folder: [],
    tags: list(note.labels).map((label) => oneLine(fields(label).name)),
    created: time(note.createdTimestampUsec),
    modified: time(note.userEditedTimestampUsec),
    pinned: note.isPinned === true,
    archived: note.isArchived === true,
    trashed: note.isTrashed === true,
  });
}

export const keep: Format = {
  name: "Google Keep",

  async claim({ files }, reading) {
    const notes = await notesIn(files);
    if (!notes.length) return [];
    const mediaOf = mediaFinder(files);
    const mine = new Set<SourceFile | undefined>(notes);
    const copies = new Set<string>();
    for (const file of notes) {
      const note = await readJson(file, reading).catch(() => undefined);
      // The HTML copy of a damaged note is left for the HTML reader.
      if (note) copies.add(`${stem(file.path)}.html`);
      copies.add(pathKey(`${folderOf(file.path)}Labels.txt`));
      for (const media of mediaOf(note ?? {}, file)) mine.add(media.file);
    }
    return files.filter(
      (file) =>
        mine.has(file) || copies.has(pathKey(file.path)) || nameOf(file.path) === "archive_browser.html",
    );
  },

  async *read({ files }, reading) {
    const mediaOf = mediaFinder(files);
    for (const file of files.filter(({ path }) => /\.json$/i.test(path)))
      yield* await attempt(file.path, reading, async () => {
        const note = await readJson(file, reading);
        return convert(note, file.path, mediaOf(note, file), reading);
      });
  },
};
