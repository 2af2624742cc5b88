import { expect, test } from "vitest";
import { CONFLICT, mergeText } from "./merge-text";

const both = (ours, theirs) => [CONFLICT.start, ours, CONFLICT.middle, theirs, CONFLICT.end].join("\n");

test.each([
  ["two ticks in a list", "[ ] a\n[ ] b", "[x] a\n[ ] b", "[ ] a\n[x] b", "[x] a\n[x] b"],
  ["the same change twice", "a\nb\nc\nd", "A\nb\nc\nD", "A\nb\nc\nd", "A\nb\nc\nD"],
  ["a deletion far from an edit", "a\nb\nc\nd", "b\nc\nd", "a\nb\nc\nD", "b\nc\nD"],
  ["a deletion of an edited line", "a\nb\nc", "a\nc", "a\nB\nc", "a\nB\nc"],
  ["two endings", "a", "a\nb", "a\nc", `a\n${both("b", "c")}`],
  ["no common ancestor", null, "a\nb\nc", "b\nc\nd", "a\nb\nc\nd"],
])("%s", (_, base, ours, theirs, merged) => {
  expect(mergeText(base, ours, theirs)).toBe(merged);
});

test("a long note with many blank lines, edited at both ends, merges", () => {
  const middle = Array.from({ length: 20_000 }, (_, line) => `line ${line}\n`).join("\n");
  expect(mergeText(`a\n${middle}z`, `A\n${middle}z`, `a\n${middle}Z`)).toBe(`A\n${middle}Z`);
});

test("a long note of equal lines keeps both edits", () => {
  const middle = "same\n".repeat(20_000);
  const merged = mergeText(`a\n${middle}z`, `A\n${middle}z`, `a\n${middle}Z`);
  expect([merged.includes("\nA\n"), merged.includes("\nZ\n")]).toEqual([true, true]);
});
