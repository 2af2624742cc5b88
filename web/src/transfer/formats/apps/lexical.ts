/** The tree that Standard Notes' Super editor saves, as Markdown. An unknown node keeps its text. */
import type { Draft } from "./draft";
import { plainWords } from "./plain-text";
import { type Fields, fields, list, text } from "./records";
import { escapeHtml, richText } from "./rich-text";

/** By the bits of a text node's `format`. */
const STYLES = Object.entries({ code: 16, strong: 1, em: 2, del: 4 });
const TAGS = new Map(
  Object.entries({
    paragraph: "p",
    quote: "blockquote",
    table: "table",
    tablerow: "tr",
    tablecell: "td",
    "collapsible-container": "div",
    "collapsible-title": "p",
    "collapsible-content": "div",
  }),
);

const childrenOf = (node: Fields): Fields[] => list(node.children).map(fields);
const wrap = (tag: string, inner: string, attributes = ""): string =>
  `<${tag}${attributes}>${inner}</${tag}>`;
const attribute = (name: string, value: unknown): string => ` ${name}="${escapeHtml(text(value))}"`;
const code = (node: Fields): string =>
  node.type === "linebreak" ? "\n" : text(node.text) + childrenOf(node).map(code).join("");

/** `item` gives the Markdown for a note or an uploaded file. */
export function lexicalBody(root: Fields, draft: Draft, item: (uuid: string) => string): string {
  const pieces: string[] = [];
  const piece = (markdown: string) => wrap("span", "", attribute("data-piece", pieces.push(markdown) - 1));

  function html(node: Fields, parent: Fields): string {
    const inner = () =>
      childrenOf(node)
        .map((child) => html(child, node))
        .join("");
    const tag = TAGS.get(text(node.type));
    if (tag) return wrap(tag, inner(), Number(node.colSpan) > 1 ? attribute("colspan", node.colSpan) : "");
    switch (node.type) {
      case "linebreak":
        return "<br>";
      case "horizontalrule":
        return "<hr>";
      case "heading":
        return wrap(/^h[1-6]$/.test(text(node.tag)) ? text(node.tag) : "h1", inner());
      case "list":
        return node.listType === "number"
          ? wrap("ol", inner(), attribute("start", node.start ?? 1))
          : wrap("ul", inner());
      case "listitem":
        // A sublist is an item of its own, after the item that it belongs to.
        if (node !== childrenOf(parent)[0] && childrenOf(node)[0]?.type === "list") return inner();
        return wrap(
          "li",
          inner(),
          parent.listType === "check" ? ` aria-checked="${node.checked === true}"` : "",
        );
      case "code":
        return wrap(
          "pre",
          wrap("code", escapeHtml(code(node)), attribute("class", `language-${text(node.language)}`)),
        );
      case "link":
      case "autolink":
        return wrap("a", inner(), attribute("href", node.url));
      case "snbubble":
        return piece(item(text(node.itemUuid)));
      case "snfile":
        return wrap("p", piece(item(text(node.fileUuid))));
      case "inline-file":
      case "unencrypted-image":
        if (/^data:/i.test(text(node.src)))
          return piece(draft.embed(text(node.src), text(node.fileName ?? node.alt)));
        return `<img${attribute("src", node.src)}${attribute("alt", node.alt ?? node.fileName)}>`;
      case "youtube":
        return wrap("p", piece(plainWords(`https://www.youtube.com/watch?v=${text(node.videoID)}`)));
      case "tweet":
        return wrap("p", piece(plainWords(`https://twitter.com/i/status/${text(node.id)}`)));
    }
    if (typeof node.text === "string")
      return STYLES.reduce(
        (words, [style, bit]) => (Number(node.format) & bit ? wrap(style, words) : words),
        escapeHtml(node.text),
      );
    if (node.children) return inner();
    draft.remark("changed", `A block of the kind “${text(node.type)}” is kept as its data.`);
    return wrap("pre", escapeHtml(JSON.stringify(node)));
  }

  return richText(html(root, {}), draft, ({ attribs }) => pieces[Number(attribs["data-piece"])]);
}
