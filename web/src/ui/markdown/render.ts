import { embed } from "../attachments/embed";
import { idIn } from "../attachments/links";
import { activateNoteLink } from "./note-links";
import { toUnsafeHtml } from "./parse";
import { sanitize } from "./sanitize";
import { isOutsideAddress } from "./syntax";

type Embed = (link: Parameters<typeof embed>[0]) => Node;

function embedAttachment(element: Element, show: Embed): void {
  const inline = element.localName === "img";
  const id = idIn(element.getAttribute(inline ? "src" : "href") ?? "");
  const label = (inline ? element.getAttribute("alt") : element.textContent) ?? "";
  if (id) element.replaceWith(show({ id, label, inline }));
}

/** Loading an image would tell its host that the note was opened. */
function replaceByLink(image: HTMLImageElement): void {
  const address = image.getAttribute("src") ?? "";
  const link = image.ownerDocument.createElement(image.closest("a") ? "span" : "a");
  link.className = "image-link";
  link.textContent = image.alt || (address.startsWith("data:") ? "" : address) || "Image";
  if (link.localName === "a") link.setAttribute("href", address);
  image.replaceWith(link);
}

function confineLink(link: HTMLAnchorElement): void {
  const address = link.getAttribute("href") ?? "";
  if (isOutsideAddress(address)) {
    Object.assign(link, { target: "_blank", rel: "noopener noreferrer", title: address });
  } else {
    link.removeAttribute("href");
  }
}

function addCheckbox(item: HTMLElement): void {
  const box = item.ownerDocument.createElement("input");
  box.type = "checkbox";
  box.className = "task-box";
  box.defaultChecked = item.dataset.task === "done";
  box.ariaLabel = item.textContent?.trim().split("\n", 1)[0] || "Task";
  item.prepend(box);
}

/** A note's body as nodes that are safe to put in the page. */
export function renderMarkdown(body: string, show: Embed = embed): DocumentFragment {
  const fragment = sanitize(toUnsafeHtml(body));
  for (const element of fragment.querySelectorAll("img, a")) embedAttachment(element, show);
  fragment.querySelectorAll("img").forEach(replaceByLink);
  fragment.querySelectorAll("a").forEach(confineLink);
  fragment.querySelectorAll<HTMLElement>("li[data-task]").forEach(addCheckbox);
  fragment.querySelectorAll<HTMLElement>("[data-link]").forEach(activateNoteLink);
  // These scroll sideways, which the keyboard must be able to do.
  for (const wide of fragment.querySelectorAll<HTMLElement>("pre, table")) wide.tabIndex = 0;
  for (const block of fragment.children) {
    if (!block.hasAttribute("dir")) block.setAttribute("dir", "auto");
  }
  return fragment;
}
