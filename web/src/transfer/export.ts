import { BlobWriter, configure, TextReader, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import type { Item } from "../vault/item";
import type { FolderNode } from "../vault/tree";
import type { Vault } from "../vault/vault";
import { PathNamer, safeStem } from "./file-names";

configure({ useWebWorkers: false });

export type ExportScope =
  | { kind: "note"; id: string }
  | { kind: "notes"; ids: readonly string[] }
  | { kind: "folder"; id: string; includeArchived: boolean }
  | { kind: "all" };

export interface Export {
  name: string;
  data: Blob;
  notes: number;
}

/** The directory of each folder at or below `nodes`. */
function directories(nodes: FolderNode[], namer: PathNamer, parent = ""): [string, string][] {
  return nodes.flatMap(({ folder, children }) => {
    const path = `${namer.next(parent, folder.doc.title)}/`;
    return [[folder.id, path] as [string, string], ...directories(children, namer, path)];
  });
}

function gone(): never {
  throw new Error("It no longer exists.");
}

export async function buildExport(vault: Vault, scope: ExportScope): Promise<Export> {
  if (scope.kind === "note") {
    const { doc } = vault.get(scope.id) ?? gone();
    return {
      name: `${safeStem(doc.title)}.md`,
      data: new Blob([doc.body], { type: "text/markdown" }),
      notes: 1,
    };
  }
  const tree = vault.tree.peek();
  const top = scope.kind === "folder" ? (tree.node(scope.id) ?? gone()) : null;
  const namer = new PathNamer();
  const chosen = scope.kind === "notes" ? new Set(scope.ids) : null;
  const paths = new Map(chosen ? [] : directories(top ? [top] : tree.roots, namer));
  const inScope = (note: Item) =>
    scope.kind !== "folder" || (paths.has(note.parentId ?? "") && (scope.includeArchived || !note.archived));
  const wanted = (note: Item) => chosen?.has(note.id) ?? (note.doc.trashed === null && inScope(note));
  const notes = [...vault.notes.values()].filter(wanted).sort((a, b) => a.doc.created - b.doc.created);
  const zip = new ZipWriter(new BlobWriter("application/zip"));
  for (const path of paths.values()) await zip.add(path, undefined, { directory: true });
  for (const { doc, parentId } of notes) {
    const path = namer.next(paths.get(parentId ?? "") ?? "", doc.title, ".md");
    await zip.add(path, new TextReader(doc.body), { lastModDate: new Date(doc.modified) });
  }
  return {
    name: `${safeStem(top?.folder.doc.title ?? "Sealed Notes")}.zip`,
    data: await zip.close(),
    notes: notes.length,
  };
}
