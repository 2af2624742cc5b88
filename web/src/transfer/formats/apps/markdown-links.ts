/** Finds the addresses in Markdown, outside code, and leaves every other character as it is. */
import type { SyntaxNode } from "@lezer/common";
import { GFM, parser } from "@lezer/markdown";
import type { ImportedAttachment } from "../../model";
import { fitted } from "./rich-text";

/** Markdown in place of the whole link, or a file for it to point to. */
export type Relink = (address: string, label: string) => string | ImportedAttachment | undefined;

const markdown = parser.configure(GFM);
const HTML_ADDRESS =
  /<a\s[^<>]*?href=["']([^"'<>]*)["'][^<>]*>([^<]*)<\/a>|\b(src|href)=["']([^"'<>]*)["']/gi;
const unescaped = (words: string): string => words.replace(/\\([!-/:-@[-`{-~])/g, "$1");
const labelKey = (label: string): string => label.trim().toLowerCase();

export function relinked(body: string, relink: Relink): string {
  const source = (node: SyntaxNode | null) => (node ? body.slice(node.from, node.to) : "");
  const tree = markdown.parse(body);
  const defined = new Map<string, SyntaxNode | null>();
  for (const node of tree.topNode.getChildren("LinkReference"))
    defined.set(labelKey(source(node.getChild("LinkLabel")).slice(1, -1)), node.getChild("URL"));

  const edits = new Map<number, { to: number; words: string }>();
  const link = (node: SyntaxNode): boolean => {
    const [open, close, bracket] = node.getChildren("LinkMark");
    const label = body.slice(open?.to, close?.from);
    const reference = labelKey(source(node.getChild("LinkLabel")).slice(1, -1) || label);
    const url = bracket
      ? node.getChildren("URL").find(({ from }) => from >= bracket.to)
      : defined.get(reference);
    const target = url ? relink(unescaped(source(url).replace(/^<|>$/g, "")), unescaped(label)) : undefined;
    if (!url || target === undefined) return true;
    if (typeof target !== "string") {
      edits.set(url.from, { to: url.to, words: `attachment:${target.id}` });
      return true;
    }
    const words = fitted(target, node.matchContext(["TableCell"]), body[node.to]);
    edits.set(node.from, { to: node.to, words });
    return false;
  };
  const html = (from: number, to: number): void => {
    for (const match of body.slice(from, to).matchAll(HTML_ADDRESS)) {
      const address = match[1] ?? match[4] ?? "";
      const target = relink(address, match[2] ?? "");
      if (!target || (typeof target === "string" && match[1] === undefined)) continue;
      const words =
        typeof target === "string" ? target : match[0].replace(address, `attachment:${target.id}`);
      edits.set(from + match.index, { to: from + match.index + match[0].length, words });
    }
  };
  tree.iterate({
    enter({ name, node, from, to }) {
      if (name === "HTMLTag" || name === "HTMLBlock") html(from, to);
      return name === "Link" || name === "Image" ? link(node) : true;
    },
  });
  let [result, done] = ["", 0];
  for (const [from, { to, words }] of [...edits].sort(([a], [b]) => a - b)) {
    result += body.slice(done, from) + words;
    done = to;
  }
  return result + body.slice(done);
}
