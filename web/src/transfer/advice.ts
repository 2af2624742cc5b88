/** What to export instead of a file that no format reads. */
const ADVICE: [name: RegExp, advice: string][] = [
  [/\.notes$/i, "Evernote's .notes files are encrypted. Export the notebook as ENEX (.enex) instead."],
  [/\.one(?:pkg|toc2)?$/i, "OneNote files cannot be read. Convert the notebook to Markdown or HTML first."],
  [/\.(?:docx?|odt|rtfd?|pages)$/i, "Save this document as a web page (.html) or as text, and import that."],
  [
    /\.(?:7z|rar|xz|bz2|zst)$/i,
    "Only zip, tar and tgz archives are opened. Unpack it and import the folder.",
  ],
  [/\.(?:zip|tar|tgz|gz|jex)$/i, "It is inside another folder or archive, or damaged. Import it by itself."],
  [/\.nnbackupz?$/i, "Notesnook backups cannot be read. Export the notes as Markdown instead."],
  [/\.(?:bear2bk|bearnote)$/i, "Bear backups cannot be read. Export the notes as Markdown instead."],
  [/\.(?:sqlite3?|db|exb)$/i, "This is an app's own database. Use the app's export, to Markdown if it can."],
];

export const adviceFor = (path: string): string =>
  ADVICE.find(([name]) => name.test(path))?.[1] ??
  "It is not in a known format. Export your notes as Markdown, text, HTML, ENEX or JEX, and import that.";
