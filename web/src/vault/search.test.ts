import { expect, test } from "vitest";
import { matchRanges } from "./fold";
import { search, searchTerms } from "./search";

test.each([
  ["resume", "My Résumé, in short", ["Résumé"]],
  ["resume", "re\u0301sume\u0301!", ["re\u0301sume\u0301"]],
  ["RÉSUMÉ", "a resume", ["resume"]],
  ["東京", "明日は東京へ行きます", ["東京"]],
  ["strasse", "😀 Die Straße", ["Straße"]],
  ["οδος", "ΟΔΟΣ", ["ΟΔΟΣ"]],
  ["istanbul", "İİ İstanbul", ["İstanbul"]],
  ["b a", "a, b and ab", ["a", "b", "a", "ab"]],
  ["(.*)", "see (.*) here", ["(.*)"]],
])("%s is found and marked in %s", (query, body, marked) => {
  const terms = searchTerms(query);
  expect(search([{ doc: { title: "", body, tags: [] } }], terms)).toHaveLength(1);
  expect(matchRanges(body, terms).map(([from, to]) => body.slice(from, to))).toEqual(marked);
});

test("every word must occur, in the title or the body", () => {
  const notes = ["apple", "pear"].map((body) => ({ doc: { title: "Fruit", body, tags: [] } }));
  expect(search(notes, searchTerms("fruit pear"))).toEqual([notes[1]]);
});
