import { Import } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { EmptyState } from "../kit/empty-state";
import { startImport } from "../transfer/import";

const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");

/** Covers the window while files are dragged over it, and imports what is dropped. */
export function DropZone() {
  const [over, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    // In the capture phase, or the editor would paste a dropped file into the open note.
    const on = (type: "dragenter" | "dragover" | "drop", handle: (files: DataTransfer) => void) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer || !hasFiles(event)) return;
        event.preventDefault();
        event.stopPropagation();
        handle(event.dataTransfer);
      };
      addEventListener(type, listener, { capture: true, signal: listening.signal });
    };
    on("dragenter", () => setOver(true));
    on("dragover", () => setOver(true));
    on("drop", (files) => {
      setOver(false);
      void startImport(files);
    });
    return () => listening.abort();
  }, []);
  if (!over) return null;
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the import page does the same by keyboard.
    <div class="drop-zone" onDragLeave={() => setOver(false)} onPointerMove={() => setOver(false)}>
      <EmptyState icon={Import} title="Drop to import">
        Files and folders are encrypted on this device before they are saved.
      </EmptyState>
    </div>
  );
}
