/** Commands that change what kind of block the selected lines are. */
import type { EditorState, Line } from "@codemirror/state";
import type { Command } from "@codemirror/view";

const LIST_MARK = /^(\s*(?:> )*)((?:[-*+]|\d+[.)]) (?:\[[ xX]\] )?|#{1,6} )?/;
const QUOTE_MARK = /^()(> ?)?/;

function selectedLines({ doc, selection }: EditorState): Line[] {
  const { from, to } = selection.main;
  const [first, last] = [doc.lineAt(from).number, doc.lineAt(Math.max(from, to - 1)).number];
  const lines = Array.from({ length: last - first + 1 }, (_, index) => doc.line(first + index));
  return lines.length > 1 ? lines.filter(({ text }) => text.trim()) : lines;
}

/** `next` gives a line's new mark, from the marks that all the lines have now. */
function remark(pattern: RegExp, next: (marks: string[], index: number) => string): Command {
  return (view) => {
    const { state } = view;
    const old = selectedLines(state).map(({ text, from }) => {
      const [, indent = "", mark = ""] = pattern.exec(text) ?? [];
      return { from: from + indent.length, mark };
    });
    const marks = old.map(({ mark }) => mark);
    const changes = state.changes(
      old.map(({ from, mark }, index) => ({ from, to: from + mark.length, insert: next(marks, index) })),
    );
    view.dispatch({
      changes,
      selection: state.selection.map(changes, 1),
      userEvent: "input",
      scrollIntoView: true,
    });
    return true;
  };
}

const toggle = (pattern: RegExp, own: RegExp, mark: (index: number) => string) =>
  remark(pattern, (marks, index) => (marks.every((each) => own.test(each)) ? "" : mark(index)));

export const bulletList = toggle(LIST_MARK, /^[-*+] $/, () => "- ");
export const numberedList = toggle(LIST_MARK, /^\d/, (index) => `${index + 1}. `);
export const taskList = toggle(LIST_MARK, /\[/, () => "- [ ] ");
export const quote = toggle(QUOTE_MARK, />/, () => "> ");

const NEXT_HEADING: Record<string, string> = { "# ": "## ", "## ": "### ", "### ": "" };
export const heading = remark(LIST_MARK, ([mark = ""]) => NEXT_HEADING[mark] ?? "# ");

/** Leaves the caret where the missing part, the address or the words, goes. */
export const link: Command = (view) => {
  const { from, to } = view.state.selection.main;
  const text = view.state.sliceDoc(from, to);
  const isAddress = /^https?:\/\/\S+$/.test(text);
  view.dispatch({
    changes: { from, to, insert: isAddress ? `[](${text})` : `[${text}]()` },
    selection: { anchor: isAddress || !text ? from + 1 : to + 3 },
    userEvent: "input",
    scrollIntoView: true,
  });
  return true;
};
