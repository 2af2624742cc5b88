/** The import, from the dropped file to the notes. It turns errors into remarks, so those are read too. */
import assert from "node:assert/strict";
import { globSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import { packTar } from "modern-tar";
import { FORMATS } from "../../transfer/formats";
import { Unreadable } from "../../transfer/model";
import { readFiles } from "../importing";
import { testData } from "../vectors";
import { EXPORTS, WORDS } from "./exports";
import { asJson, mutated, mutatedBytes, mutatedTar, mutatedZip } from "./mutations";
import { backupOf, CODE } from "./sealed";

/** What the engine says of a fault in our code. */
const ENGINE =
  /Cannot (?:read|set|convert|destructure)|is not (?:a function|iterable)|call stack|Invalid (?:\w+ (?:length|value)|regular)|URI malformed/;

const bytesOf = (content) =>
  content instanceof Uint8Array
    ? content
    : typeof content === "string"
      ? Buffer.from(content)
      : asJson(content);
const mapped = (files, change) => Object.fromEntries(Object.entries(files).map(change));
const encoded = (files) => mapped(files, ([path, content]) => [path, bytesOf(content)]);

function withOneChanged(random, files) {
  const path = random.pick(Object.keys(files).filter((name) => !/\.(?:png|jpg)$/.test(name)));
  const content = files[path];
  const changed =
    content.constructor === Object
      ? mutated(random, content, asJson, WORDS)
      : mutatedBytes(random, bytesOf(content), WORDS);
  if (random.chance(0.9)) return encoded({ ...files, [path]: changed });
  return encoded({ ...files, [Buffer.from(mutatedBytes(random, Buffer.from(path), WORDS))]: content });
}

async function attempt(given) {
  const escaped = [];
  const note = (error) => {
    if (!(error instanceof Unreadable)) escaped.push(error);
    throw error;
  };
  const formats = FORMATS.map((format) => ({
    name: format.name,
    claim: (...all) => format.claim(...all).catch(note),
    async *read(...all) {
      try {
        yield* format.read(...all);
      } catch (error) {
        note(error);
      }
    },
  }));
  const files = mapped(given, ([path, text]) => [path, Buffer.from(text, "latin1")]);
  let read: Awaited<ReturnType<typeof readFiles>>;
  try {
    read = await readFiles(files, { formats, askPassword: async (_, problem) => (problem ? null : CODE) });
  } catch (error) {
    // The importer makes a remark of an attachment that cannot be unpacked.
    if (error.message.startsWith("Its copy in the archive is damaged")) return "in part";
    throw error;
  }
  if (escaped.length) throw escaped[0];
  for (const { reason } of read.remarks) assert(!ENGINE.test(reason), reason);
  for (const { title, body, identity, folder, tags, aliases = [], attachments } of read.notes) {
    const texts = [title, body, identity, ...folder, ...tags, ...aliases];
    for (const text of [...texts, ...attachments.flatMap(({ name, type }) => [name, type])])
      assert.equal(typeof text, "string");
    for (const { id } of attachments) assert.match(id, /^[0-9a-f]{32}$/);
  }
  if (!read.notes.length) return "refused";
  return read.remarks.some(({ kind }) => kind === "skipped") ? "in part" : "accepted";
}

/** As text, which a report can show. */
const dropped = (files, folder = "") =>
  mapped(files, ([path, data]) => [folder + path, Buffer.from(data).toString("latin1")]);

const target = (make) => () => ({ make, attempt });
const app = (name) => target((random) => dropped(withOneChanged(random, EXPORTS[name]), "Export/"));

export const [evernote, joplin, standardNotes, keep, simplenote, notion, markdown, html, ours] =
  Object.keys(EXPORTS).map(app);

async function zipOf(files, level) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { level, lastModDate: new Date(2024, 0, 1) });
  for (const [name, data] of Object.entries(encoded(files)))
    await writer.add(name, new Uint8ArrayReader(new Uint8Array(data)));
  return writer.close();
}

async function zips() {
  const inner = await zipOf(EXPORTS.notion, 6);
  return [inner, await zipOf(EXPORTS.ours, 0), await zipOf({ "Export-1-Part-1.zip": inner }, 0)];
}

const changedZip = (random, good) =>
  random.pick([mutatedZip, mutatedZip, mutatedBytes])(random, random.pick(good));

export async function zip() {
  const good = await zips();
  return { attempt, make: (random) => dropped({ "a.zip": changedZip(random, good) }) };
}

export async function insideABackup() {
  const good = await zips();
  return {
    attempt,
    make: async (random) => dropped({ "a.sealed": await backupOf(changedZip(random, good)) }),
  };
}

export async function tar() {
  const files = Object.entries(encoded({ ...EXPORTS.joplin, [`${"long".repeat(40)}.md`]: "A long name" }));
  const good = await packTar(
    files.map(([name, body]) => ({ header: { name, size: body.length, mtime: new Date(0) }, body })),
  );
  function make(random) {
    if (random.chance(0.15)) return dropped({ "a.tgz": mutatedBytes(random, gzipSync(good)) });
    const changed = random.pick([mutatedTar, mutatedTar, mutatedBytes])(random, good);
    return dropped(random.chance(0.2) ? { "a.tgz": gzipSync(changed) } : { "a.jex": changed });
  }
  return { make, attempt };
}

export function samples() {
  const paths = globSync(join(testData, "imports/[a-z]*/**/*.{enex,json,md,zip}"))
    .filter((path) => statSync(path).size < 12_000)
    .sort();
  // Each format gets its turn, however few its files.
  const groups = Object.values(Object.groupBy(paths, (path) => path.split(".").at(-1)));
  function make(random) {
    const path = random.pick(random.pick(groups));
    const data = readFileSync(path);
    if (path.endsWith(".zip")) return dropped({ "a.zip": changedZip(random, [data]) });
    return dropped(
      withOneChanged(random, { [basename(path)]: path.endsWith(".json") ? JSON.parse(data) : data }),
    );
  }
  return { make, attempt };
}
