import { history, undo } from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { expect, test } from "vitest";
import { changeTo } from "./incoming";

test("changes on both sides of the caret leave it and the undo history alone", () => {
  let state = EditorState.create({ doc: "one\ntwo\nthree", extensions: history() });
  state = state.update({ changes: { from: 7, insert: " typed" }, selection: { anchor: 13 } }).state;

  state = state.update(changeTo(state, "zero\r\none\r\ntwo typed\r\nthree 東京 🙂")).state;
  expect(state.doc.toString()).toBe("zero\none\ntwo typed\nthree 東京 🙂");
  expect(state.sliceDoc(0, state.selection.main.head)).toBe("zero\none\ntwo typed");

  undo({
    state,
    dispatch: (transaction) => {
      state = transaction.state;
    },
  });
  expect(state.doc.toString()).toBe("zero\none\ntwo\nthree 東京 🙂");
});

test("a text that differs only in its line endings changes nothing", () => {
  const state = EditorState.create({ doc: "a\r\nb" });
  expect(state.update(changeTo(state, "a\r\nb")).docChanged).toBe(false);
});
