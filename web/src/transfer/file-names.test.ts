import { expect, test } from "vitest";
import { PathNamer, safeStem } from "./file-names";

test.each([
  ["a/b\\c:d", "a-b-c-d"],
  ["..", "Untitled"],
  ["../../etc", "-..-etc"],
  [".hidden", "hidden"],
  ["ends. ", "ends"],
  ["CON", "_CON"],
  ["nul.txt", "_nul.txt"],
  ["Console", "Console"],
  ["line\nbreak", "line-break"],
  ["東".repeat(200), "東".repeat(60)],
])("%j becomes %j", (title, stem) => {
  expect(safeStem(title)).toBe(stem);
});

test("names differ by more than case and accent encoding", () => {
  const namer = new PathNamer();
  const paths = ["Café", "CAFE\u0301", "café (2)", "Café"].map((title) => namer.next("a/", title, ".md"));
  expect(paths).toEqual(["a/Café.md", "a/CAFÉ (2).md", "a/café (2) (2).md", "a/Café (3).md"]);
});
