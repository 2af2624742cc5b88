/** Reads files as the import page does, without a server. */
import { createHash } from "node:crypto";
import { openAsBlob, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { JSDOM } from "jsdom";
import { FORMATS } from "../transfer/formats";
import { readNotes } from "../transfer/read";

// The sanitiser takes the window as it loads.
const { window } = new JSDOM();
Object.assign(globalThis, { window, DocumentFragment: window.DocumentFragment });
export const { sanitizeForeign: sanitize } = await import("../ui/markdown/sanitize");
Reflect.deleteProperty(globalThis, "window");

/** From `{ "folder/name": text or bytes }`. */
export const picked = (files) =>
  Object.entries(files).map(([path, data]) => ({
    path,
    open: async () => new File([data], basename(path), { lastModified: 1_700_000_000_000 }),
  }));

export function pickedPath(path) {
  const paths = statSync(path).isDirectory()
    ? readdirSync(path, { recursive: true }).map((name) => join(path, name))
    : [path];
  return paths
    .filter((file) => statSync(file).isFile())
    .map((file) => ({
      path: relative(dirname(path), file),
      open: async () =>
        new File([await openAsBlob(file)], basename(file), { lastModified: statSync(file).mtimeMs }),
    }));
}

async function hashed({ bytes, ...attachment }) {
  const hash = createHash("sha256");
  let size = 0;
  for await (const piece of bytes()) {
    hash.update(piece);
    size += piece.length;
  }
  return { ...attachment, size, sha256: hash.digest("hex") };
}

async function read(files, options = {}) {
  const [notes, remarks, folders] = [[], [], []];
  for await (const note of readNotes(files, {
    formats: FORMATS,
    sanitize,
    remark: (remark) => remarks.push(remark),
    folder: (path) => folders.push(path),
    ...options,
  })) {
    const attachments = [];
    for (const attachment of note.attachments) attachments.push(await hashed(attachment));
    notes.push({ ...note, attachments });
  }
  return { notes, remarks, folders };
}

/** Both give `{ notes, remarks, folders }`, and take `{ formats, encoding, askPassword }`. */
export const readPath = (path, options) => read(pickedPath(path), options);
export const readFiles = (files, options) => read(picked(files), options);
