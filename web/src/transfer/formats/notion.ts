/** Notion's "Markdown & CSV" export. Pages are found by the id in their names, so its parts need no common root. */
import { parse } from "csv-parse/browser/esm/sync";
import type { Format, ImportedNote, Reading } from "../model";
import type { SourceFile } from "../source";
import { attachmentLink, Draft } from "./apps/draft";
import { type Relink, relinked } from "./apps/markdown-links";
import { NoteNames } from "./apps/note-names";
import { plainWords } from "./apps/plain-text";
import { attempt, folderOf, nameOf, oneLine, pathKey } from "./apps/records";
import { fitted } from "./apps/rich-text";

const PAGE = /(?:^|\/)([^/]*) ([0-9a-f]{32})(_all)?\.(md|csv)$/i;
const PART = /(?:^|(?<=\/))(?:[^/]*Export-[0-9a-f-]{36}|[^/]*Part-\d+(?=\.zip|\/))[^/]*\//gi;
const ID_AT_END = /([0-9a-f]{32})(?:_all)?(?:\.md|\.csv)?(?:[?#].*)?$/i;
const SITE = /^https:\/\/(?:[\w-]+\.)?notion\.(?:so|site|com)\//;

const inExport = (path: string): string => path.replace(PART, "");
const withoutId = (name: string): string => name.replace(/ (?:[0-9a-f]{32}|[0-9a-f]{4}-[0-9a-f]{4})$/i, "");

function pageOf(file: SourceFile) {
  const [, name = "", id, all, ending = ""] = PAGE.exec(file.path) ?? [];
  const path = inExport(file.path);
  return id
    ? [{ file, path, name, id: id.toLowerCase(), all: Boolean(all), table: /csv/i.test(ending) }]
    : [];
}
type Page = ReturnType<typeof pageOf>[number];

/** Newer exports leave the id out of a folder's name. */
const foldersFor = ({ path, name, id }: Page): string[] =>
  [`${name} ${id}`, `${name} ${id.slice(0, 4)}-${id.slice(-4)}`, name].map((own) =>
    pathKey(`${folderOf(path)}${own}/`),
  );

/** A file's name is shortened, and the first heading is not. */
function split(text: string, page: Page): { title: string; body: string } {
  const heading = /^\s*# (.*)\n*/.exec(text);
  return { title: (heading?.[1] ?? page.name).trim(), body: text.slice(heading?.[0].length).trimEnd() };
}

function decoded(address: string): string {
  try {
    return decodeURIComponent(address);
  } catch {
    return address;
  }
}

class Workspace {
  readonly names = new NoteNames();
  readonly titles = new Map<string, string>();
  readonly databases = new Set<string>();
  readonly inhabited = new Set<string>();
  readonly used = new Set<SourceFile>();
  readonly files: Map<string, SourceFile>;

  constructor(files: readonly SourceFile[]) {
    this.files = new Map(files.map((file) => [pathKey(inExport(file.path)), file]));
  }

  folder({ path }: Page): string[] {
    const steps = path.split("/").slice(0, -1);
    return steps.map(
      (name, at) => this.titles.get(pathKey(`${steps.slice(0, at + 1).join("/")}/`)) || withoutId(name),
    );
  }

  relink(page: Page, draft: Draft): Relink {
    return (address, label) => {
      const local = !/^(?:[a-z][\w+.-]*:|#|\/\/|$)/i.test(address);
      if (!local && !SITE.test(address)) return undefined;
      const id = ID_AT_END.exec(address)?.[1]?.toLowerCase();
      const link = id && this.names.link(id, label === address ? "" : label);
      if (link || !local) return link || undefined;
      const steps: string[] = [];
      for (const step of (folderOf(page.path) + decoded(address)).split("/"))
        if (step === "..") steps.pop();
        else if (step !== ".") steps.push(step);
      const path = pathKey(steps.join("/"));
      const file = this.files.get(path.replace(/\.csv$/, "_all.csv")) ?? this.files.get(path);
      if (file) this.used.add(file);
      if (file)
        return draft.attachFile(file, nameOf(file.path).replace(/ [0-9a-f]{32}(?:_all)?(?=\.csv$)/i, ""));
      if (!id) return plainWords(draft.missingFile(nameOf(decoded(address))));
      draft.missingNote(label);
      return plainWords(label);
    };
  }
}

function convert(text: string, page: Page, all: Workspace, reading: Reading): ImportedNote {
  const { title, body } = split(text, page);
  const draft = new Draft(page.file.path, `notion:${page.id}`, reading);
  const relink = all.relink(page, draft);
  // A row of a database starts with its properties, a line each. They stay in the text.
  const [first = ""] = body.split("\n\n", 1);
  const isRow =
    first.split("\n").every((line) => /^[^:#>-][^:]*: /.test(line)) ||
    all.databases.has(pathKey(folderOf(page.path)));
  const properties = isRow ? first : "";
  const property = (name: string) => new RegExp(`^(?:${name}): (.*)$`, "im").exec(properties)?.[1] ?? "";
  // A relation is `Title (path)` and a file is a bare path.
  const linked = properties.replace(
    /(?<=: |, )(?:([^\n:]*?) \((\S+%20[0-9a-f]{32}\.md)\)|(\S+\/\S+\.\w+)(?=, |$))/gm,
    (whole, label = "", relation?: string, path?: string) => {
      if (path && !all.files.has(pathKey(folderOf(page.path) + decoded(path)))) return whole;
      const target = relink(relation ?? path ?? "", label);
      return typeof target === "object" ? attachmentLink(target) : (target ?? whole);
    },
  );
  return draft.finish({
    title,
    body: relinked(linked + body.slice(properties.length), relink),
    folder: all.folder(page),
    tags: property("Tags?").split(",").map(oneLine),
    aliases: all.names.aliases(page.id),
    created: draft.time(property("Created|Created time|Date created")),
    modified: draft.time(property("Last edited time|Last edited|Updated")),
  });
}

/** A database whose rows have no pages is only in its CSV, so that becomes a note with a table. */
function table(csv: string, page: Page, all: Workspace, reading: Reading): ImportedNote {
  const [head = [], ...rows]: string[][] = parse(csv, {
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
  });
  const width = rows.reduce((most, { length }) => Math.max(most, length), head.length);
  const line = (cells: string[]) =>
    `| ${Array.from({ length: width }, (_, at) => fitted(plainWords(cells[at] ?? ""), true)).join(" | ")} |`;
  return new Draft(page.file.path, `notion:${page.id}`, reading).finish({
    title: page.name,
    body: width ? [line(head), line(Array(width).fill("---")), ...rows.map(line)].join("\n") : "",
    folder: all.folder(page),
    tags: [],
    aliases: all.names.aliases(page.id),
  });
}

export const notion: Format = {
  name: "Notion",

  async claim({ files }) {
    const pages = files.flatMap(pageOf);
    // In a vault that came from Notion long ago, other notes stand beside these, and link to them by file name.
    const others = files.filter(
      ({ path }) => /\.md$/i.test(path) && !PAGE.test(path) && !inExport(path).includes("/"),
    );
    if (!pages.length || others.length > pages.length) return [];
    const folders = new Set(pages.flatMap(foldersFor));
    const beside = new Set(pages.map(({ path }) => pathKey(folderOf(path))));
    return files.filter(({ path }) => {
      const key = pathKey(inExport(path));
      if (PAGE.test(path) || key === "index.html") return true;
      return folders.has(folderOf(key)) || (beside.has(folderOf(key)) && !/\.(?:md|txt|html?)$/.test(key));
    });
  },

  async *read({ files }, reading) {
    const all = new Workspace(files);
    const found = files.flatMap(pageOf);
    const pages: Page[] = [];
    for (const page of found.filter((page) => !page.table))
      await attempt(page.file.path, reading, async () => {
        const { title, body } = split(await reading.text(page.file), page);
        all.names.add(page.id, title);
        all.names.mentions(body.replaceAll("%20", " "), /(?<![0-9a-f])[0-9a-f]{32}/g);
        for (const folder of foldersFor(page)) all.titles.set(folder, title);
        all.inhabited.add(pathKey(folderOf(page.path)));
        pages.push(page);
      });
    // `X_all.csv` has every row and column, and `X.csv` those of one view.
    const tables = found.filter((page) => page.table).sort((a, b) => Number(a.all) - Number(b.all));
    const withRows: Page[] = [];
    for (const page of new Map(tables.map((each) => [each.id, each])).values()) {
      for (const folder of foldersFor(page)) all.databases.add(folder);
      if (foldersFor(page).some((folder) => all.inhabited.has(folder))) withRows.push(page);
      else {
        all.names.add(page.id, page.name);
        pages.push(page);
      }
    }
    for (const page of pages)
      yield* await attempt(page.file.path, reading, async () =>
        (page.table ? table : convert)(await reading.text(page.file), page, all, reading),
      );
    for (const { file, name } of withRows) {
      const reason = `The database “${name}” came in as a folder, with a note for each row that has a page.`;
      reading.remark({ kind: "changed", place: file.path, reason });
    }
    for (const file of files)
      if (!all.used.has(file) && !PAGE.test(file.path) && pathKey(inExport(file.path)) !== "index.html")
        reading.remark({ kind: "skipped", place: file.path, reason: "No page uses this file." });
  },
};
