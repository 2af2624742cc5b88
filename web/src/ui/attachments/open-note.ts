/** Joins the open note's attachments to its editor, its reading view and the drop zone. */
import type { Shelf } from "./shelf";

interface OpenNote {
  note: { shelf: Shelf; id: string; editable: boolean } | null;
  /** Puts text at the editor's caret. */
  place: ((text: string) => void) | null;
}

export const open: OpenNote = { note: null, place: null };

export const canAttach = (): boolean => Boolean(open.note?.editable && open.place);

export function attachHere(files: Iterable<File>): void {
  const { note, place } = open;
  if (note?.editable && place) note.shelf.attach(note.id, [...files], place);
}
