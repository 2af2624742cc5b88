/** Keys that work anywhere in the workspace. */
import { batch } from "@preact/signals";
import { runToastAction } from "../kit/toast";
import { isPhone, type Model } from "./model";
import { newNote } from "./note-actions";

const APPLE = /Mac|iPhone|iPad/.test(navigator.userAgent);

/** Browsers keep Ctrl+N for themselves, and on a Mac Option+N alone types a tilde. */
export const NEW_NOTE_KEYS = APPLE ? "⌃⌥N" : "Alt+N";

function search(model: Model): void {
  if (isPhone()) model.navigation.back({ note: null, sidebar: false });
  model.focus.value = "search";
}

function toggleReading(model: Model): void {
  model.reading.value = !model.reading.value;
  model.focus.value = "body";
}

function leave(model: Model, target: Element): void {
  if (model.selection.active) model.selection.clear();
  else if (!target.closest(".note-pane")) return;
  if (isPhone() && model.noteId.value) model.closeNote();
  model.focus.value = "list";
}

/** Says whether the key did anything. */
function run(model: Model, event: KeyboardEvent): boolean {
  const target = event.target as Element;
  const typing = target.closest("input:not([type=checkbox]), textarea, [contenteditable]") !== null;
  const command = (APPLE ? event.metaKey : event.ctrlKey) && !event.altKey;
  const key = event.key.toLowerCase();
  if (event.altKey && event.ctrlKey === APPLE && (APPLE ? event.code === "KeyN" : key === "n"))
    newNote(model);
  else if ((key === "/" && !typing && !command) || (key === "f" && command && event.shiftKey)) search(model);
  else if (key === "e" && command) toggleReading(model);
  else if (key === "s" && command) void model.vault.sync.now();
  else if (key === "z" && command && !event.shiftKey && !typing) return runToastAction("Undo");
  else if (key === "escape") leave(model, target);
  else return false;
  return true;
}

/** Listens until the returned function is called. */
export function listenForShortcuts(model: Model): () => void {
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.defaultPrevented || event.isComposing || document.querySelector("dialog[open]")) return;
    if (batch(() => run(model, event))) event.preventDefault();
  };
  addEventListener("keydown", onKeyDown);
  return () => removeEventListener("keydown", onKeyDown);
}
