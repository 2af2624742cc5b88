import { signal } from "@preact/signals";
import type { ImportReport, SourceFile } from "../../transfer/import";
import { opened } from "../auth/state";
import { navigate, path } from "../router";
import { messageOf } from "../use-action";
import { droppedFiles } from "./dropped-files";

export type ImportState =
  | { phase: "running"; done: number; total?: number }
  | { phase: "finished"; report: ImportReport }
  | { phase: "failed"; message: string };

/** Outside any screen, so that an import goes on while the user looks at their notes. */
export const importState = signal<ImportState | null>(null);

let stop = new AbortController();

// The report names files, which a locked page must not keep.
opened.subscribe(() => {
  stop.abort();
  importState.value = null;
});

export async function importFiles(pending: SourceFile[] | Promise<SourceFile[]>): Promise<void> {
  const vault = opened.peek()?.vault;
  if (path.peek() !== "/import") navigate("/import");
  if (!vault || importState.peek()?.phase === "running") return;
  stop = new AbortController();
  const { signal } = stop;
  const show = (state: ImportState) => {
    if (!signal.aborted) importState.value = state;
  };
  show({ phase: "running", done: 0 });
  try {
    const [files, { importMarkdown }] = await Promise.all([pending, import("../../transfer/import")]);
    const onProgress = (done: number) => show({ phase: "running", done, total: files.length });
    show({ phase: "finished", report: await importMarkdown(vault, files, onProgress, signal) });
  } catch (error) {
    show({ phase: "failed", message: messageOf(error) });
  }
}

export function startImport(transfer: DataTransfer): void {
  void importFiles(droppedFiles(transfer));
}
