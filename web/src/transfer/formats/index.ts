import type { Format } from "../model";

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
    // One a line.
  ];
}
