/** A small export of each app, with as many of its features as fit. Objects stand for JSON files. */

const id = (digit) => String(digit).repeat(32);
const HTML = `<h1>Head</h1><p><b>bold</b> <a href="Other.html#top">link</a> <img alt="x" src="a.png"><br>
<img src="data:image/gif;base64,Z2lm"></p><ol start="3"><li><input type="checkbox" checked>one<ul><li>two</li></ul></li></ol>
<pre><code class="language-js">a &lt; b</code></pre><table><tr><th colspan="2">x</th></tr><tr><td rowspan="2">1</td><td>2</td></tr></table>`;

const node = (type, children, more = {}) => ({ type, children, ...more });
const words = { type: "text", text: "words", format: 1 };
const superNote = node("root", [
  node("heading", [words], { tag: "h2" }),
  node("list", [node("listitem", [node("link", [words], { url: "https://example.org" })])], {
    listType: "number",
    start: 2,
  }),
  node("code", [words, { type: "linebreak" }], { language: "js" }),
  node("table", [
    node("tablerow", [node("tablecell", [{ type: "snbubble", itemUuid: "b" }], { colSpan: 2 })]),
  ]),
  { type: "inline-file", src: "data:image/png;base64,cG5n", fileName: "p.png" },
]);
const item = (content_type, uuid, content) => ({
  content_type,
  uuid,
  content,
  created_at: "2024-01-02T03:04:05Z",
});
const joplinItem = (digit, type, text, more) => ({
  [`${id(digit)}.md`]: `${text}\n\nid: ${id(digit)}\n${more}\ntype_: ${type}`,
});

export const EXPORTS = {
  evernote: {
    "Work.enex": `<?xml version="1.0" encoding="UTF-8"?><en-export><note><title>A &amp; B</title>
<content><![CDATA[<en-note><div><en-todo checked="true"/>done</div><a href="evernote:///view/1/s1/a/a/">Next</a>
<en-media type="image/png" hash="bff139fa05ac583f685a523ab3d110a0"/><en-crypt hint="h">QUJD</en-crypt>
<div style="--en-task-group:true; --en-id:g;"></div><div style="--en-codeblock:true"><div>a</div></div>${HTML}</en-note>]]></content>
<created>20181006T084413Z</created><tag>tag</tag><task><title>Task</title><taskStatus>open</taskStatus><taskGroupNoteLevelID>g</taskGroupNoteLevelID></task>
<resource><data encoding="base64">cG5n</data><mime>image/png</mime><resource-attributes><file-name>a.png</file-name></resource-attributes></resource></note>
<note><title>Next</title><content><![CDATA[<en-note>two</en-note>]]></content></note></en-export>`,
  },
  joplin: {
    ...joplinItem(
      1,
      1,
      `From\n\n[a](:/${id(2)}#top) ![b](:/${id(4)}) [c][r]\n\n[r]: :/${id(2)}`,
      `parent_id: ${id(3)}\nuser_created_time: 2024-01-02T03:04:05.000Z`,
    ),
    ...joplinItem(
      2,
      1,
      `Clip\n\n<h1>Hi</h1><img src=":/${id(4)}">`,
      "markup_language: 2\nis_todo: 1\ndeleted_time: 1700000000000",
    ),
    ...joplinItem(3, 2, "Book", `parent_id: ${id(3)}`),
    ...joplinItem(4, 4, "shot", "mime: image/png\nfile_extension: png"),
    ...joplinItem(5, 5, "tag", "parent_id: "),
    ...joplinItem(6, 6, "", `note_id: ${id(1)}\ntag_id: ${id(5)}`),
    [`resources/${id(4)}.png`]: "png",
  },
  standardNotes: {
    "Backup.txt": {
      version: "004",
      items: [
        item("Note", "a", { title: "Super", noteType: "super", text: JSON.stringify({ root: superNote }) }),
        item("Note", "b", {
          title: "Rich",
          noteType: "rich-text",
          text: "<b>x</b>",
          references: [{ uuid: "a" }],
        }),
        item("Note", "c", {
          noteType: "task",
          text: '{"groups":[{"name":"Day","tasks":[{"description":"run"}]}]}',
        }),
        item("Tag", "t", {
          title: "work",
          references: [{ uuid: "a" }, { uuid: "t", reference_type: "TagToParentTag" }],
        }),
      ],
    },
  },
  keep: {
    "Keep/a.json": {
      title: "Shop",
      isTrashed: false,
      textContent: "text https://example.org/a_b",
      listContent: [{ text: "milk", isChecked: true }],
      annotations: [{ url: "https://example.org/", title: "Site" }],
      attachments: [{ filePath: "p.jpeg", mimetype: "image/jpeg" }],
      labels: [{ name: "Label" }],
      createdTimestampUsec: 1690514467150000,
    },
    "Keep/p.jpg": "photo",
  },
  simplenote: {
    "source/notes.json": {
      activeNotes: [
        {
          id: "a",
          content: "Plain\r\n- [x] *one* [it](simplenote://note/b)",
          tags: ["tag"],
          creationDate: "2024-01-02T03:04:05Z",
        },
        { id: "b", content: "# Marked\r\n\r\n[it](simplenote://note/c)", markdown: true },
      ],
      trashedNotes: [{ id: "c", content: "Gone" }],
    },
  },
  notion: {
    [`Home ${id(1)}.md`]: `# Home\n\n[Row](Home/Rows/Row%20${id(3)}.md) ![x](Home/a%20b.png) [Rows](Home/Rows%20${id(2)}.csv) [y](https://www.notion.so/Row-${id(3)}?pvs=21)`,
    "Home/a b.png": "png",
    [`Home/Rows ${id(2)}.csv`]: 'Name,Tags,Created\nRow,"a, b",2024-01-02',
    [`Home/Rows/Row ${id(3)}.md`]: "# Row\n\nTags: a, b\nCreated: December 4, 2024 8:45 AM (GMT+2)\n\nText",
    [`Home/Bare ${id(4)}.csv`]: 'Name,Note\n"a|b","one\ntwo"',
  },
  markdown: {
    "Plan.md": `---\ntitle: "Plan" # a comment\ntags: [one, "#two"]\naliases:\n  - &name Other\ncreated: 2024-01-02T03:04:05+01:00
updated: March 4th, 2024 at 5:06 pm\nmore: *name\n---\n[[Work/Notes#Top|shown]] ![[a.png|100]] [text](Work/Notes.md "title")
![alt](<a.png>) \`[[code]]\` <img alt="x" src="a.png"> [gone](b%20c.pdf)\n\n| a | b |\n|---|---|\n| [[Notes\\|n]] | 2 |\n\n[ref]: a.png`,
    "Work/Notes.md": "Grüße",
    "table.csv": 'a,b\n"1\n2",3',
    "a.png": "png",
  },
  html: {
    "Page.html": `<html><head><meta charset="utf-8"><title>Page</title></head><body>${HTML}</body></html>`,
    "Other.html": "<p>Other</p>",
    "a.png": "png",
  },
  ours: {
    ".sealed-notes.json": { format: 1, folders: { Work: "Work?", "Work/Empty": "Empty" } },
    "Work/Note.md": `---\ntitle: "Note"\ncreated: "2024-01-02T03:04:05.000Z"\nmodified: "2024-01-02T03:04:05.000Z"\ntags: ["tag"]
attachments: [{"id": "${id(1)}", "path": "../_attachments/a.png", "name": "a.png", "type": "image/png"}]
links: [["Note_", "Note?"]]\nsealed-notes: 1\n---\n![a](../_attachments/a.png) [[Note_]]`,
    "_attachments/a.png": "png",
  },
};

export const WORDS = [
  ...`--- [[ ]] ![ ]( ) < > | # \` \`\`\` \\ * & &a *a : - " ' , % %ff &#0; &#xd800; ../ !!x \\ud800 __proto__`.split(
    " ",
  ),
  ...[
    "<div>",
    "<b>",
    "<table>",
    "<td>",
    "<li>",
    "<ul>",
    "<pre>",
    "<a ",
    "<!--",
    "<![CDATA[",
    "]]>",
    "</note>",
    "<svg>",
  ],
  ...["\n", " ", "\t", "\n---\n", "\n  - ", "\n> ", "data:"],
];
