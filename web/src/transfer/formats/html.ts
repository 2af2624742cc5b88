/** A web page in a folder of notes. The Markdown format claims it, as the two can share pictures and link to each other. */
import { attachmentLink, type Draft } from "./apps/draft";
import { oneLine } from "./apps/records";
import { richText, type Tag, wordsOf } from "./apps/rich-text";
import type { References } from "./markdown/references";

const MEDIA = ["img", "audio", "video", "source", "embed"];

export function readPage(
  html: string,
  draft: Draft,
  references: References,
): { title: string; body: string } {
  let title = "";
  const body = richText(html, draft, (tag: Tag) => {
    const { name, attribs } = tag;
    // A drawing's title is a tooltip.
    if (name === "title" && /^(?:head|html|)$/.test((tag.parent as Tag | null)?.name ?? ""))
      title ||= oneLine(wordsOf(tag));
    const address = (name === "a" ? attribs.href : MEDIA.includes(name) && attribs.src) || "";
    if (name !== "img" && /^data:/i.test(address)) return draft.embed(address, attribs.download);
    const label = attribs.alt ?? oneLine(wordsOf(tag));
    // What has no words holds a picture, which is the part to show.
    const target = references.follow(address.trim(), label, draft);
    if (name === "a" && !label) return undefined;
    return typeof target === "object" ? attachmentLink(target, label) : target;
  });
  return { title, body };
}
