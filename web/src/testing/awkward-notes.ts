/** Seeded notes that are hard to put in files and to get back. */
import { randomId } from "../crypto/bytes";
import { seeded } from "./random";

const NAMES = [
  ...[
    "",
    " ",
    "Plan",
    "plan",
    "Plan",
    "Plan (2)",
    "Café",
    "Cafe\u0301",
    "a/b",
    "a\\b",
    "..",
    ".hidden",
    "CON",
    "ends. ",
  ],
  ...[
    '"q": #1 [x] ^y|z',
    "line\nbreak",
    "\u2028\u0085\ufeff\ufffd",
    "東".repeat(90),
    "😀",
    "100%20",
    "$&",
    "__proto__",
  ],
  ...["_attachments", "__MACOSX", "x.md", `Page ${"a".repeat(32)}`],
];
const FILES = [
  "a.png",
  "A.PNG",
  "a",
  "my (1) é.pdf",
  "note.md",
  "page.html",
  ".env",
  "../up",
  "",
  "export.enex",
];
const HEADS = [
  ...[
    "",
    "",
    "\ufeff",
    "\n",
    "---\nmood: no\n---\n",
    "---\ntitle: Mine\n---\n",
    "---\nbad: [\n---\n",
    "---\n---\n",
  ],
  ...[
    "---\r\nmood: 1\r\n---\r\n",
    "---\nnever closed\n",
    "---\n- list\n---\n",
    "---\nsealed-notes: 1\n---\n",
  ],
  ...["---\na: 1\n---", "---\n  indented: 1\n---\n", "---\nsee: '[[Plan]]'\n---\n"],
];
const WORDS = [
  ...[
    "text",
    "\n",
    "\r\n",
    "\r",
    "\n\n",
    "\n---\n",
    "\0",
    "é\u0301😀\ufffd",
    "`[[Plan]]`",
    "[[Plan]]",
    "[[plan (2)|Plan]]",
  ],
  ...["[[a/b#Part]]", "![[Café|shown]]", "[[Nowhere]]", "\n\n| a |\n|---|\n| [[Plan]] |\n\n", "[[ CON ]]"],
  ...["[x](_attachments/a.png)", "[x](../_attachments/a)", `[x](attachment:${"0".repeat(32)})`],
];

export async function addAwkwardNotes(vault, seed, count) {
  const { below, chance, pick } = seeded(seed);
  const some = (list, most) => Array.from({ length: below(most + 1) }, () => pick(list));
  const folders = [];
  // Siblings never share a name, so each is used once.
  for (const title of new Set(
    NAMES.filter((name) => name.trim() && name !== "Cafe\u0301" && name !== "plan"),
  )) {
    const parentId = chance(0.5) ? null : (pick(folders.slice(0, 8)) ?? null);
    folders.push(vault.create({ kind: "folder", doc: { title }, parentId }));
  }
  for (let number = 0; number < count; number++) {
    const attachments = [];
    const spellsItsFile = number === 0;
    for (const name of spellsItsFile ? ["own.png"] : chance(0.25) ? some(FILES, 3) : []) {
      const data = name.endsWith(".enex")
        ? "<en-export><note/></en-export>"
        : `${number}\r\n\0`.repeat(below(3));
      attachments.push(
        await vault.files.add({ name, type: pick(["image/png", "x/y"]), bytes: [Buffer.from(data)] }),
      );
    }
    const shown = attachments.filter(() => chance(0.7)).map(({ id }) => `![f](attachment:${id})`);
    if (spellsItsFile) shown.push(...["", "../", "../../"].map((up) => `[x](${up}_attachments/own.png)`));
    const doc = {
      title: pick(NAMES),
      body: pick(HEADS) + [...some(WORDS, 8), ...shown].join(" "),
      tags: [...new Set(some(["no", "a b", "a/b", "001", "東", 'q"'], 3))],
      aliases: some(NAMES.slice(2), 1),
      created: below(2e9) * 1000 + number,
      modified: below(2e9) * 1000 + below(1000),
      trashed: chance(0.15) ? Date.now() - below(1e8) : null,
      attachments,
    };
    const flags = { pinned: chance(0.2), starred: chance(0.2), archived: chance(0.2) };
    vault.create({ id: randomId(), kind: "note", doc, flags, parentId: chance(0.4) ? null : pick(folders) });
  }
}
