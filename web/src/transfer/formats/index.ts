import type { Format } from "../model";
import { enex } from "./enex";
import { joplin } from "./joplin";
import { keep } from "./keep";
import { markdown, ownExport } from "./markdown";
import { notion } from "./notion";
import { simplenote } from "./simplenote";
import { standardNotes } from "./standard-notes";

/** What formats need from the page. */
export interface Tools {
  /** Sanitises HTML, lets `adjust` change the nodes, and gives Markdown. */
  toMarkdown(html: string, adjust?: (nodes: DocumentFragment) => void): string;
  /** Null if the user gives up. `problem` says what was wrong with the last answer. */
  askPassword(file: string, problem?: string): Promise<string | null>;
}

/** In the order in which they are asked. Markdown takes nearly anything, so it is last. */
export function allFormats(_tools: Tools): Format[] {
  return [
    ownExport,
    // Apps with an export of their own.
    joplin,
    standardNotes,
    simplenote,
    keep,
    notion,
    enex,
    markdown,
  ];
}
