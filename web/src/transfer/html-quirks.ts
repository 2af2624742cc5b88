/** Rewrites what word processors call HTML into the elements that it means. Styles are read from `data-style`. */

const styleOf = (element: Element): string => element.getAttribute("data-style") ?? "";

const STYLED: [tag: string, style: RegExp, already: string][] = [
  ["strong", /(?<![\w-])font-weight:\s*(?:bold|[6-9]00)/i, "b, strong, th, h1, h2, h3, h4, h5, h6"],
  ["em", /(?<![\w-])font-style:\s*italic/i, "i, em"],
  ["del", /text-decoration[\w-]*:[^;]*line-through/i, "s, del, [aria-checked]"],
];

const unwrap = (element: Element): void => element.replaceWith(...element.childNodes);

function holding(tag: string, source: Element): HTMLElement {
  const element = source.ownerDocument.createElement(tag);
  element.append(...source.childNodes);
  return element;
}

function emphasis(root: ParentNode): void {
  // Google Docs wraps all that is copied in a <b> that is not bold.
  for (const bold of root.querySelectorAll("b, strong"))
    if (/font-weight:\s*(?:normal|400)/i.test(styleOf(bold))) unwrap(bold);
  for (const span of root.querySelectorAll("span[data-style]")) {
    for (const [tag, style, already] of STYLED)
      if (style.test(styleOf(span)) && !span.closest(already)) span.append(holding(tag, span));
    unwrap(span);
  }
  // Two runs of one style would give `**a****b**`.
  for (const run of root.querySelectorAll("strong, b, em, i, del")) {
    const before = run.previousSibling;
    if (before?.nodeName !== run.nodeName) continue;
    (before as Element).append(...run.childNodes);
    run.remove();
  }
}

/** Word's list items are paragraphs with a level in their style, and their bullet as text. */
function wordLists(root: ParentNode): void {
  let open: Element[] = [];
  for (const paragraph of root.querySelectorAll("p[data-style*='mso-list']")) {
    const level = Number(/level(\d)/.exec(styleOf(paragraph))?.[1]);
    const bullet = paragraph.querySelector("[data-style*='Ignore']");
    if (!level || !bullet) continue;
    const tag = /^\s*\w+[.)]/.test(bullet.textContent ?? "") ? "ol" : "ul";
    bullet.remove();
    open = paragraph.previousElementSibling === open[0] ? open.slice(0, level) : [];
    if (open.length === level && open.at(-1)?.localName !== tag) open.pop();
    if (open.length < level) {
      const list = paragraph.ownerDocument.createElement(tag);
      if (open.length) open.at(-1)?.lastElementChild?.append(list);
      else paragraph.before(list);
      open.push(list);
    }
    open.at(-1)?.append(holding("li", paragraph));
    paragraph.remove();
  }
}

function lists(root: ParentNode): void {
  // Google Docs puts a sublist beside its item, a picture in place of a checkbox, and a paragraph in each item.
  for (const list of root.querySelectorAll(":is(ul, ol) > :is(ul, ol)"))
    list.previousElementSibling?.append(list);
  for (const box of root.querySelectorAll("li[aria-checked] > img:first-child")) box.remove();
  for (const paragraph of root.querySelectorAll("li > p:only-of-type")) unwrap(paragraph);
}

/** A Markdown table has a header row, and only lines of text in its cells. */
function tableCells(root: ParentNode): void {
  const blocks = "p, div, ul, ol, li, pre, blockquote, hr, h1, h2, h3, h4, h5, h6";
  for (const table of root.querySelectorAll("table")) {
    // These lay out a page, and hold no data.
    if (table.querySelector("table") || table.querySelectorAll("td, th").length < 2) continue;
    for (const block of table.querySelectorAll(blocks)) {
      if (block.nextElementSibling) block.after(table.ownerDocument.createElement("br"));
      unwrap(block);
    }
    const first = table.rows[0];
    if (first && !table.tHead) table.createTHead().append(first);
  }
}

/** Each column that a cell spans is written out, so a few bytes could ask for billions. */
function wideCells(root: ParentNode): void {
  for (const cell of root.querySelectorAll<HTMLTableCellElement>("td[colspan], th[colspan]"))
    cell.colSpan = Math.min(cell.colSpan, 100);
}

export function mendQuirks(root: ParentNode): void {
  wordLists(root);
  emphasis(root);
  lists(root);
  tableCells(root);
  wideCells(root);
}
