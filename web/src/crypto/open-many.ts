import type { Bytes } from "./bytes";
import type { Doc } from "./document";
import { type Address, openItem } from "./items";
import type { VaultKey } from "./key-set";

export interface OpenJob {
  key: VaultKey;
  items: (Address & { wrappedKey: Bytes | null; content: Bytes | null })[];
}

/** Null for a tombstone, and for whatever does not open. */
export function openMany({ key, items }: OpenJob): Promise<(Doc | null)[]> {
  return Promise.all(
    items.map((item) => {
      const { kind, wrappedKey, content } = item;
      const whole = wrappedKey && content && (kind === "note" || kind === "folder");
      return whole ? openItem(key, item, wrappedKey, content).catch(() => null) : null;
    }),
  );
}
