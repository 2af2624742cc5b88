// @vitest-environment jsdom
import { describe, expect, test } from "vitest";
import { idOf, readWith, shown } from "../../testing/formats";
import { keep } from "./keep";
import { notion } from "./notion";
import { simplenote } from "./simplenote";
import { standardNotes } from "./standard-notes";

describe("Standard Notes", () => {
  const item = (content_type: string, uuid: string, content: unknown) => ({ content_type, uuid, content });
  const backup = (...items: unknown[]) =>
    readWith(standardNotes, { "Backup.txt": { version: "004", items }, "Items/Note/copy.txt": "copy" });
  const node = (type: string, children: unknown[], more = {}) => ({ type, children, ...more });
  const words = (text: string, format = 0) => ({ type: "text", text, format });

  test("turns a Super note into Markdown", async () => {
    const checks = (...items: unknown[]) => node("list", items, { listType: "check" });
    const row = (...cells: unknown[]) =>
      node(
        "tablerow",
        cells.map((cell) => node("tablecell", [node("paragraph", [cell])])),
      );
    const root = node("root", [
      node("heading", [words("Plan")], { tag: "h2" }),
      node("paragraph", [
        words("bold", 1),
        words(" <i> "),
        node("link", [words("site")], { url: "https://example.org" }),
      ]),
      checks(
        node("listitem", [words("done")], { checked: true }),
        node("listitem", [checks(node("listitem", [words("sub")]))]),
      ),
      node("code", [{ type: "code-highlight", text: "a" }, { type: "linebreak" }, words("b")], {
        language: "js",
      }),
      node("future", [node("quote", [words("kept")])]),
      { type: "snfile", fileUuid: "f" },
      node("table", [row(words("x"), words("y")), row({ type: "snbubble", itemUuid: "c" }, words("z"))]),
      { type: "inline-file", src: `data:image/png;base64,${btoa("png")}`, fileName: "p.png" },
    ]);
    const { notes, remarks, targets, files } = await backup(
      item("Note", "a", { title: "Super", noteType: "super", text: JSON.stringify({ root }) }),
      item("Note", "b", { title: "Twin", noteType: "super", text: "" }),
      item("Note", "c", { title: "Twin", text: "*plain*" }),
      item("SN|File", "f", { name: "scan.pdf", references: [{ uuid: "a" }] }),
    );
    expect(notes[0]?.body.split("\n\n|")[0]).toBe(
      "## Plan\n\n**bold** \\<i> [site](https://example.org)\n\n- [x] done\n  - [ ] sub\n\n```js\na\nb\n```\n\n> kept\n\n(missing attachment: scan.pdf)",
    );
    expect(notes[0]?.body).toMatch(/^\| \[\[Twin \(\w+\)\\\|Twin\]\] \| z +\|$/m);
    expect(targets(0)).toEqual([2]);
    expect(notes.slice(1).map(({ body }) => shown(body))).toEqual(["", "*plain*"]);
    expect(files).toEqual({ "p.png": "png" });
    expect(remarks).toMatchObject([{ kind: "missing" }]);
  });

  test("keeps nested tags, flags and the other editors' notes", async () => {
    const groups = [{ name: "Day", tasks: [{ description: "run", completed: true }] }];
    const { notes, remarks, left } = await backup(
      item("Note", "a", {
        text: "<b>x</b>",
        noteType: "rich-text",
        starred: true,
        appData: { "org.standardnotes.sn": { archived: true } },
      }),
      item("Note", "b", { text: JSON.stringify({ groups }), noteType: "task", trashed: true, pinned: true }),
      item("Note", "c", { text: "# kept" }),
      item("Note", "d", "004:locked"),
      item("SN|Component", "e", {
        package_info: { identifier: "org.standardnotes.simple-markdown-editor" },
        associatedItemIds: ["c"],
      }),
      item("Tag", "t", { title: "work", references: [] }),
      item("Tag", "u", {
        title: "2024",
        references: [{ uuid: "a" }, { uuid: "t", reference_type: "TagToParentTag" }],
      }),
    );
    expect(notes).toMatchObject([
      { body: "**x**", tags: ["work/2024"], starred: true, archived: true, pinned: false, trashed: false },
      { body: "## Day\n\n- [x] run", tags: [], pinned: true, trashed: true },
      { body: "# kept" },
    ]);
    expect(remarks).toMatchObject([{ kind: "skipped" }]);
    expect(left).toEqual([]);
  });

  test("says what to export instead of an encrypted backup", async () => {
    await expect(backup(item("Note", "a", "004:locked"))).rejects.toThrow(/decrypted backup instead/);
  });
});

test("Keep is found in any language, without its copies, and a damaged note costs no other", async () => {
  const { notes, remarks, files, left } = await readWith(keep, {
    "Google Notizen/a.json": {
      title: "Two\nlines",
      isTrashed: false,
      isArchived: true,
      listContent: [{ text: "*milk*", isChecked: true }],
      annotations: [{ source: "WEBLINK", url: "https://example.org/", title: "Shop" }],
      attachments: [{ filePath: "p.jpeg", mimetype: "image/jpeg" }],
      labels: [{ name: "Einkauf" }],
      createdTimestampUsec: "1690514467150000",
    },
    "Google Notizen/a.html": "copy",
    "Google Notizen/P.JPG": "photo",
    "Google Notizen/b.json": '{"isTrashed":false,"textCon',
    "Google Notizen/b.html": "the only whole copy",
    "Other/settings.json": {},
  });
  const body = `- [x] \\*milk\\*\n\n[Shop](<https://example.org/>)\n\n![P.JPG](attachment:${notes[0]?.attachments[0]?.id})`;
  expect(notes).toMatchObject([
    { title: "Two lines", body, archived: true, tags: ["Einkauf"], created: 1690514467150 },
  ]);
  expect(files).toEqual({ "P.JPG": "photo" });
  expect(remarks).toMatchObject([{ kind: "skipped", place: "Google Notizen/b.json" }]);
  expect(left).toEqual(["Google Notizen/b.html", "Other/settings.json"]);
});

test("Simplenote keeps Markdown only where it is on, and links and checklists everywhere", async () => {
  const { notes, targets, remarks, left } = await readWith(simplenote, {
    "source/notes.json": {
      activeNotes: [
        { id: "a", content: "\r\nPlain\r\n- [x] *one*\r\nsee [it](simplenote://note/c)" },
        { id: "b", content: "# Twin\r\n\r\n*two*", markdown: true },
        null,
      ],
      trashedNotes: [{ id: "c", content: "Twin" }],
    },
    "Plain.txt": "copy",
    "trash/Twin.txt": "copy",
  });
  expect(notes).toMatchObject([
    { title: "Plain", body: expect.stringMatching(/^- \[x\] \\\*one\\\*\n\nsee \[\[.*\|it\]\]$/) },
    { title: "Twin", body: "*two*" },
    { title: "Twin", body: "", trashed: true },
  ]);
  expect(targets(0)).toEqual([2]);
  expect(remarks).toMatchObject([{ kind: "skipped" }]);
  expect(left).toEqual([]);
});

test("Notion joins its parts, and accounts for every database", async () => {
  const [one, two] = [1, 2].map((part) => `Export-d2b14fbf-86de-4508-a1b2-6515ff8d7aab-Part-${part}/`);
  const [home, rows] = [`Long ${idOf(1)}`, `Rows ${idOf(4)}`];
  const at = (path: string) => encodeURI(`${home}/${path}`);
  const { notes, targets, files, remarks, left } = await readWith(notion, {
    [`${one}${home}.md`]: `# Long: title\n\n[Twin](${at(`Twin ${idOf(3)}.md`)}) [Twin](https://www.notion.so/Twin-${idOf(2)}?pvs=21)
[Bare](${at(`Bare ${idOf(6)}.csv`)}) ![x](${at("cafe\u0301 (1).png")}) [Rows](${at(`${rows}.csv`)}) ![y](${at("gone.png")})`,
    [`${one}${home}/Twin ${idOf(2)}.md`]: "# Twin",
    [`${two}${home}/Twin ${idOf(3)}.md`]: "# Twin",
    [`${two}${home}/café (1).png`]: "photo",
    [`${two}${home}/${rows}.csv`]: "Name",
    [`${two}${home}/${rows}_all.csv`]: "Name\nRow",
    [`${two}${home}/Rows/Row ${idOf(5)}.md`]: `# Row\n\nTags: a, b c\nCreated: 2024-12-04T08:45:00Z\nSee: Twin (../Twin%20${idOf(2)}.md)\n\nTags: no`,
    [`${two}${home}/Bare ${idOf(6)}.csv`]: 'Name,Note\n"a|b","one\ntwo"',
    [`${one}index.html`]: "",
  });
  expect(targets(0)).toEqual([2, 1, 4]);
  expect(targets(3)).toEqual([1]);
  expect(notes[3]).toMatchObject({
    folder: ["Long: title", "Rows"],
    tags: ["a", "b c"],
    created: Date.UTC(2024, 11, 4, 8, 45),
  });
  expect(notes[4]?.body).toBe("| Name | Note |\n| --- | --- |\n| a\\|b | one<br>two |");
  expect(files).toEqual({ "café (1).png": "photo", "Rows.csv": "Name\nRow" });
  expect(remarks.map(({ kind }) => kind)).toEqual(["missing", "changed"]);
  expect(left).toEqual([]);
});

test("a date is used only where it is clear", async () => {
  const { notes, remarks } = await readWith(notion, {
    [`A ${idOf(1)}.md`]: "# A\n\nCreated: December 4, 2024 8:45 AM (GMT+2)\nLast edited time: 04/12/2024",
  });
  expect(notes).toMatchObject([{ created: Date.UTC(2024, 11, 4, 6, 45), modified: undefined }]);
  expect(remarks).toMatchObject([{ kind: "changed", reason: expect.stringContaining("04/12/2024") }]);
});
