/** Lets menus and commands reach the open note's editor. */
import { openSearchPanel } from "@codemirror/search";
import type { Command } from "@codemirror/view";
import type { Signal } from "@preact/signals";
import type { BodyEditor } from "./body-editor";

export const openEditor: { current: BodyEditor | null } = { current: null };

/** Leaves the reading view first, and waits for it and for any menu to go. */
export function runInEditor(reading: Signal<boolean>, command: Command): void {
  reading.value = false;
  setTimeout(() => openEditor.current?.run(command));
}

export const findInNote = (reading: Signal<boolean>): void => runInEditor(reading, openSearchPanel);
