import { TextReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js/lib/zip-core-native.js";
import { expect, test } from "vitest";
import { readFiles } from "../../testing/importing";

const inVault = (files) =>
  Object.fromEntries(Object.entries(files).map(([path, data]) => [`vault/${path}`, data]));

/** Bodies name their attachments by name in place of id. */
async function read(files) {
  const { notes, remarks } = await readFiles(inVault(files));
  const named = ({ body, attachments }) =>
    attachments.reduce((text, { id, name }) => text.replaceAll(id, name), body);
  return {
    notes: Object.fromEntries(notes.map((note) => [note.place, { ...note, body: named(note) }])),
    remarks: remarks.map(({ kind, reason }) => `${kind}: ${reason}`),
  };
}

test.each([
  [
    "TITLE: 001\nmood: no\nPinned: yes",
    { title: "001", pinned: true, aliases: ["a"], body: "---\nmood: no\n---\ntext" },
  ],
  ["tags: [no, '#b', B]", { tags: ["no", "b"], body: "text" }],
  ["tags: a b, c", { tags: ["a b", "c"] }],
  ["tag: a b", { tags: ["a", "b"] }],
  ["tags: #a #b", { tags: ["a", "b"] }],
  ["tags:\n  - a\n  - #b\naliases:\n- x", { tags: ["a", "b"], aliases: ["x"] }],
  ["title: Bug #5", { title: "Bug", body: "---\ntitle: Bug #5\n---\ntext" }],
  ["title: &t T\nalso: *t", { title: "T", body: "---\ntitle: &t T\nalso: *t\n---\ntext" }],
  ["title: {a: b}\nstarred: maybe", { title: "a", body: "---\ntitle: {a: b}\nstarred: maybe\n---\ntext" }],
  [
    "date: 2001-01-01\ncreated_at: 2020-01-02T03:04Z\nupdated: 2021-01-02T03:04Z",
    {
      created: Date.UTC(2020, 0, 2, 3, 4),
      modified: Date.UTC(2021, 0, 2, 3, 4),
      body: "---\ndate: 2001-01-01\n---\ntext",
    },
  ],
])("front matter %j, also after a byte-order mark and with CRLF", async (lines, expected) => {
  const text = `---\n${lines}\n---\ntext`;
  for (const saved of [text, `\ufeff${text.replaceAll("\n", "\r\n")}`]) {
    const { notes, remarks } = await read({ "a.md": saved });
    expect(notes["a.md"]).toMatchObject(expected);
    expect(remarks).toEqual([]);
  }
});

test.each([
  ["title: [broken", "not valid YAML"],
  ["created: 01/02/2024", "ambiguous"],
])("%j stays in the text, with a remark", async (lines, remark) => {
  const body = `---\n${lines}\n---\ntext`;
  const { notes, remarks } = await read({ "a.md": body });
  expect(notes["a.md"]).toMatchObject({ title: "a", body });
  expect(remarks).toEqual([expect.stringContaining(remark)]);
});

test("references are found across the vault, and not in code", async () => {
  const lines = [
    ["![[CAFE\u0301.png|300]]", "![Café.png](attachment:Café.png)"],
    ["[[paper.pdf#page=2|read]]", "[read](attachment:paper.pdf)"],
    ['![x](../img/caf%C3%A9.png "t")', '![x](attachment:Café.png "t")'],
    ["[see](../Other%20note.md#Part) ![[Other note]]", "[[Other note#Part|see]] [[Other note]]"],
    ["`![[paper.pdf]]`\n\n    [a](paper.pdf)"],
    ["![[gone.png]] [web](https://example.org/a.png) [[No such note]]"],
  ];
  const { notes, remarks } = await read({
    "sub/a.md": lines.map(([written]) => written).join("\n\n"),
    "Other note.md": "",
    "img/Café.png": "picture",
    "deep/er/paper.pdf": "paper",
    "img/unused.png": "unused",
  });
  expect(notes["sub/a.md"].body).toBe(lines.map((line) => line.at(-1)).join("\n\n"));
  expect(notes["sub/a.md"].attachments.map(({ type }) => type)).toEqual(["image/png", "application/pdf"]);
  expect(Object.keys(notes)).toEqual(["Other note.md", "sub/a.md", "img/unused.png"]);
  expect(notes["img/unused.png"]).toMatchObject({
    folder: ["img"],
    body: "![unused.png](attachment:unused.png)",
  });
  expect(remarks).toEqual([expect.stringMatching(/^missing.*gone\.png/)]);
});

test("a web page keeps its title, pictures and links, and loses its scripts", async () => {
  const { notes } = await read({
    "page.HTML": `<html><head><title>A &amp; B</title><script>run()</script></head><body><p onclick="run()"><b>Bold</b>
      <img src="files/a.png" alt="A"> <a href="b.md">next</a> <img src="data:image/gif;base64,R0lG"></p></body></html>`,
    "b.md": "![[a.png]]",
    "files/a.png": "picture",
  });
  expect(notes["page.HTML"]).toMatchObject({
    title: "A & B",
    aliases: ["page"],
    body: "**Bold** ![A](attachment:a.png) [[b|next]] ![attachment.gif](attachment:attachment.gif)",
  });
  expect(notes["b.md"].attachments).toHaveLength(1);
});

test("a lone unknown file is left for the advice", async () => {
  const { notes, remarks } = await readFiles({ "letter.docx": "words" });
  expect([notes, remarks]).toEqual([
    [],
    [expect.objectContaining({ kind: "skipped", place: "letter.docx" })],
  ]);
});

test("a bad note or manifest costs no other note, and a newer export is refused", async () => {
  const { notes, remarks } = await read({
    ".sealed-notes.json": "{",
    "a.md": "\0\x01\0\0\0\x02\x03",
    "b.md": "fine",
  });
  expect(Object.keys(notes)).toEqual(["b.md"]);
  expect(remarks).toEqual([expect.stringContaining("damaged"), expect.stringMatching(/^skipped/)]);
  expect(await read({ ".sealed-notes.json": '{"format": 2}', "b.md": "" })).toEqual({
    notes: {},
    remarks: [expect.stringContaining("newer Sealed Notes")],
  });
});

test("a cell spans at most 100 columns", async () => {
  const { notes } = await read({ "a.html": '<table><tr><th colspan="999">x</th><th>y</th></tr></table>' });
  expect(notes["a.html"].body.split("\n")[0].split("|")).toHaveLength(103);
});

test("an export whose list of folders cannot be unpacked loses no note", async () => {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { level: 0 });
  await writer.add(".sealed-notes.json", new TextReader('{"format":1,"folders":{}}'));
  await writer.add("a.md", new TextReader("text"));
  const zip = Buffer.from(await writer.close());
  zip.write("xxx", zip.indexOf("format"));
  const { notes, remarks } = await readFiles({ "export.zip": zip });
  expect(notes).toMatchObject([{ body: "text" }]);
  expect(remarks).toMatchObject([{ kind: "changed", place: ".sealed-notes.json" }]);
});
