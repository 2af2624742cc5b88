/** HTML in which some elements mean what only the app's reader knows: a note, a file, a task. */
import { DomUtils, parseDocument } from "htmlparser2";
import { htmlToMarkdown } from "../../html-to-markdown";
import type { Draft } from "./draft";

export type Tag = ReturnType<typeof DomUtils.findAll>[number];
/** Gives the Markdown that replaces an element, or changes the element, or leaves it. */
export type Rule = (tag: Tag) => string | undefined;

export const isTag = (node: Tag["children"][number]): node is Tag => "attribs" in node;
export const wordsOf = (tag: Tag): string => DomUtils.textContent(tag);
export const escapeHtml = (words: string): string =>
  words.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
export const checkbox = (done: boolean): string => (done ? "[x] " : "[ ] ");

export function setWords(tag: Tag, name: string, words: string): void {
  Object.assign(tag, { name, attribs: {}, children: parseDocument(escapeHtml(words)).children });
}

/** A bar would end a table's cell, and a bracket after a link would make it another kind of link. */
export function fitted(markdown: string, inTable: boolean, next = ""): string {
  const safe = inTable ? markdown.replaceAll("|", "\\|").replace(/\n+/g, "<br>") : markdown;
  return safe.endsWith("]]") && next === "(" ? `${safe}\\` : safe;
}

function embedded({ name, attribs }: Tag, draft: Draft): string | undefined {
  const source = name === "img" ? attribs.src : undefined;
  return source && /^data:/i.test(source) ? draft.embed(source, attribs.alt) : undefined;
}

export function richText(html: string, draft: Draft, rule: Rule = () => undefined): string {
  // These nodes are plain objects: nothing loads. Finished Markdown passes the sanitiser as a word.
  const root = parseDocument(html, { recognizeSelfClosing: true, recognizeCDATA: true });
  const word = `x${crypto.randomUUID().replaceAll("-", "")}x`;
  const pieces: string[] = [];
  const visit = (tag: Tag): void => {
    const markdown = rule(tag) ?? embedded(tag, draft);
    if (markdown === undefined) tag.children.filter(isTag).forEach(visit);
    else setWords(tag, tag.name === "div" ? "div" : "span", `${word}${pieces.push(markdown) - 1}x`);
  };
  root.children.filter(isTag).forEach(visit);
  const converted = htmlToMarkdown(
    draft.reading.sanitize(DomUtils.getOuterHTML(root, { encodeEntities: "utf8" })),
  );
  const marks = new RegExp(`${word}(\\d+)x`, "g");
  const restored = (line: string) =>
    line.replace(marks, (mark, number: string, at: number) => {
      const piece = pieces[Number(number)] ?? "";
      const bullet = /^\[[ x]\] $/.test(piece) && /^[>\s]*$/.test(line.slice(0, at)) ? "- " : "";
      return bullet + fitted(piece, /^[>\s]*\|/.test(line), line[at + mark.length]);
    });
  return converted
    .split("\n")
    .map(restored)
    .join("\n")
    .replace(/^(- \[[ x]\] .*\n)\n(?=- \[[ x]\] )/gm, "$1")
    .trim();
}
