import { GFM, parser } from "@lezer/markdown";

const markdown = parser.configure(GFM);

/** Tells whether a position is in a table, where a bar is written `\|`. */
export function tablesOf(body: string): (at: number) => boolean {
  const tables: [number, number][] = [];
  if (/-\s*:?\s*\||\|\s*:?-/.test(body))
    markdown.parse(body.replaceAll("\r\n", " \n")).iterate({
      enter({ name, from, to }) {
        if (name === "Table") tables.push([from, to]);
      },
    });
  return (at) => tables.some(([from, to]) => from <= at && at < to);
}
