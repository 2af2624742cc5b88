/** Real exports against what they are known to hold. `-t FORMAT` selects one format. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readPath } from "../testing/importing";

const root = process.env.NOTES_TEST_DATA && join(process.env.NOTES_TEST_DATA, "imports");
const samples = root ? JSON.parse(readFileSync(join(root, "expected.json"), "utf8")).samples : [];

const plain = (text) =>
  text
    .normalize("NFC")
    .replace(/\\([!-/:-@[-`{-~])/g, "$1")
    .replace(/\s+/g, " ")
    .trim();
const sorted = (list) => [...list].sort();
const HOURS_14 = 14 * 3_600_000;

function differences(wanted, note) {
  const body = note.body.replace(/^---\n.*?\n---(\n|$)/s, "");
  const found = {
    title: plain(note.title),
    folder: note.folder.map(plain),
    tags: sorted(note.tags),
    trashed: Boolean(note.trashed),
    archived: Boolean(note.archived),
    pinned: Boolean(note.pinned),
    empty: !body.trim() && !note.attachments.length,
    attachments: sorted(new Set(note.attachments.map(({ sha256 }) => sha256))),
  };
  const expected = {
    ...wanted,
    title: plain(wanted.title),
    folder: wanted.folder.map(plain),
    tags: sorted(wanted.tags),
    attachments: sorted(wanted.attachments),
  };
  const wrong = Object.entries(found)
    .filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(expected[key]))
    .map(([key, value]) => `${key} is ${JSON.stringify(value)}, not ${JSON.stringify(expected[key])}`);
  const offset = Math.abs(note.created - Date.parse(wanted.created));
  if (wanted.created && !(offset <= (wanted.created_has_zone ? 0 : HOURS_14)))
    wrong.push(`created is ${note.created}, not ${wanted.created}`);
  const text = plain(`${note.title} ${note.body}`);
  return [
    ...wrong,
    ...wanted.phrases.filter((run) => !text.includes(plain(run))).map((run) => `lacks "${run}"`),
  ];
}

if (!root) test.skip("the samples need NOTES_TEST_DATA", () => {});

for (const sample of samples) {
  test(`${sample.format}: ${sample.path}`, async () => {
    const { notes, remarks } = await readPath(join(root, sample.path));
    expect(sorted(notes.map(({ title }) => plain(title))), JSON.stringify(remarks)).toEqual(
      sorted(sample.titles.map(plain)),
    );
    const left = [...notes];
    // The most demanding first, so that none takes the only note that fits another.
    for (const wanted of sample.notes.toSorted((a, b) => b.phrases.length - a.phrases.length)) {
      left.sort((a, b) => differences(wanted, a).length - differences(wanted, b).length);
      expect.soft(differences(wanted, left.shift()), wanted.source).toEqual([]);
    }
    const missing = remarks.filter(({ kind }) => kind === "missing").map((r) => `${r.place} ${r.reason}`);
    for (const name of sample.notes.flatMap((note) => note.missing_attachments))
      expect.soft(missing.join("\n")).toContain(name.normalize("NFC"));
  });
}
