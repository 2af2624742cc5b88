import type { Tools } from "../../transfer/formats";
import { htmlToMarkdown } from "../../transfer/html-to-markdown";
import { sanitizeForeign } from "../markdown/sanitize";

export const toMarkdown: Tools["toMarkdown"] = (html, adjust) => {
  const nodes = sanitizeForeign(html);
  adjust?.(nodes);
  return htmlToMarkdown(nodes);
};
