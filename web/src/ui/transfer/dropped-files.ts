import type { PickedFile } from "../../transfer/sources";

async function* walk(entry: FileSystemEntry): AsyncGenerator<PickedFile> {
  if (entry.isFile) {
    const open = () =>
      new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    yield { path: entry.fullPath.slice(1), open };
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  // A folder comes in parts, and an empty part ends it.
  for (;;) {
    const part = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (!part.length) return;
    for (const child of part) yield* walk(child);
  }
}

export function chosenFiles(files: Iterable<File>): PickedFile[] {
  return [...files].map((file) => ({ path: file.webkitRelativePath || file.name, open: async () => file }));
}

/** Call it within the drop event: afterwards the browser empties the transfer. */
export async function droppedFiles(transfer: DataTransfer): Promise<PickedFile[]> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.length) return chosenFiles(transfer.files);
  const files: PickedFile[] = [];
  for (const entry of entries) for await (const file of walk(entry)) files.push(file);
  return files;
}
