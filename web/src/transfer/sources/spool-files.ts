/** Where spools are, and which of them an open tab still uses. */
export const SPOOL_PREFIX = "import-";

export const spoolDirectory = async (): Promise<FileSystemDirectoryHandle> =>
  navigator.storage.getDirectory();

/** Resolves with the way to release it. Closing the tab releases it too. */
export function lockFor(name: string): Promise<() => void> {
  return new Promise((held, failed) => {
    navigator.locks.request(name, () => new Promise<void>(held)).catch(failed);
  });
}

/** Removes what a tab left when it was closed in the middle of an import. */
export async function removeOldSpools(): Promise<void> {
  try {
    const directory = await spoolDirectory();
    for await (const name of directory.keys()) {
      if (!name.startsWith(SPOOL_PREFIX)) continue;
      await navigator.locks.request(
        name,
        { ifAvailable: true },
        (lock) => lock && directory.removeEntry(name),
      );
    }
  } catch {
    // Without storage there are none.
  }
}
