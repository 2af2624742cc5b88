import { type Bytes, pack, unpack } from "./bytes";
import { type Address, openContent } from "./items";
import type { VaultKey } from "./key-set";

/** The bytes travel packed, as one buffer moves between threads far faster than thousands do. */
export interface OpenJob {
  key: VaultKey;
  addresses: Address[];
  /** Each item's wrapped key, then its content. */
  boxes: Bytes;
}

const NOTHING = new Uint8Array();

/** The padded documents, packed. One that does not open is empty. */
export async function openMany({ key, addresses, boxes }: OpenJob): Promise<Bytes> {
  const parts = unpack(boxes);
  const opening = addresses.map((at, index) =>
    openContent(key, at, parts[2 * index] ?? NOTHING, parts[2 * index + 1] ?? NOTHING).catch(() => NOTHING),
  );
  return pack(...(await Promise.all(opening)));
}
