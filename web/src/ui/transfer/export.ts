import type { ExportScope } from "../../transfer/export";
import type { Vault } from "../../vault/vault";
import { download } from "../download";
import { toast } from "../kit/toast";
import { messageOf } from "../use-action";

export type { ExportScope };

/** Downloads a note as Markdown, or a folder or everything as a zip. */
export async function exportNotes(vault: Vault, scope: ExportScope): Promise<void> {
  try {
    if (!vault.sync.loaded.peek()) throw new Error("Your notes are still loading. Try again in a moment.");
    if (scope.kind !== "note") toast("Preparing the export…");
    const { name, data, notes } = await (await import("../../transfer/export")).buildExport(vault, scope);
    download(name, data);
    toast(notes === 1 ? "Exported 1 note" : `Exported ${notes.toLocaleString()} notes`);
  } catch (error) {
    toast(`The export failed. ${messageOf(error)}`, { tone: "error" });
  }
}
