import { EditorState } from "@codemirror/state";
import { changeTo } from "./incoming";

/** Shows a title in its field, keeping the caret's place. The field's parent grows to fit a copy of it. */
export function showTitle(field: HTMLTextAreaElement, title: string): void {
  field.parentElement?.setAttribute("data-copy", title);
  if (field.value === title) return;
  const selection = { anchor: field.selectionStart, head: field.selectionEnd };
  const before = EditorState.create({ doc: field.value, selection });
  const { from, to } = before.update(changeTo(before, title)).newSelection.main;
  field.value = title;
  if (document.activeElement === field) field.setSelectionRange(from, to);
}
