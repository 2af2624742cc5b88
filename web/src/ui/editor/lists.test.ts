import { markdown } from "@codemirror/lang-markdown";
import { EditorState } from "@codemirror/state";
import { GFM } from "@lezer/markdown";
import { expect, test } from "vitest";
import { continueList, indent, outdent } from "./lists";

const COMMANDS = { indent, outdent, continueList };

test.each([
  ["indent", "1. a\n2. ", "1. a\n   1. |"],
  ["indent", "1. a\n   1. b\n2. c", "1. a\n   1. b\n   2. c|"],
  ["indent", "10. a\n- b", "10. a\n    - b|"],
  ["indent", "- [ ] a\n- [ ] b", "- [ ] a\n  - [ ] b|"],
  ["indent", "```\n1. a\n2. b", "```\n1. a\n  2. b|"],
  ["outdent", "1. a\n   1. b\n   2. ", "1. a\n   1. b\n2. |"],
  ["outdent", "- a\n    - b", "- a\n- b|"],
  ["continueList", "- a", "- a\n- |"],
  ["continueList", "- a\n- ", "- a\n\n|"],
  ["continueList", "- [ ] a\n- [ ] b\n- [ ] ", "- [ ] a\n- [ ] b\n\n|"],
  ["continueList", "- a\n\n- ", "- a\n\n|"],
  ["continueList", "- a\n  - b\n  - ", "- a\n  - b\n- |"],
] as const)("%s at the end of %j", (name, doc, expected) => {
  const extensions = markdown({ extensions: GFM });
  let state = EditorState.create({ doc, selection: { anchor: doc.length }, extensions });
  COMMANDS[name]({
    state,
    dispatch: (transaction) => {
      state = transaction.state;
    },
  });
  expect(state.update(state.replaceSelection("|")).newDoc.toString()).toBe(expected);
});
