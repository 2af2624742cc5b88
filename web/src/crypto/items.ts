/** Protocol 3: notes, folders and tombstones. */
import { open, openKey, place, seal } from "./box";
import { type Bytes, randomBytes, wipeAfter } from "./bytes";
import { type Doc, readDocument } from "./document";
import type { VaultKey } from "./key-set";
import type { MasterKey } from "./master-key";
import { fromPaddedJson, toPaddedJson } from "./padding";

export type Kind = "note" | "folder" | "tombstone";

/** Where a ciphertext belongs. It opens nowhere else. */
export interface Address {
  id: string;
  kind: Kind;
  revision: number;
}

const keyPlace = (vault: VaultKey, id: string): Bytes =>
  place("item-key", vault.accountId, id, vault.version);
const contentPlace = (accountId: string, at: Address): Bytes => place(at.kind, accountId, at.id, at.revision);

export function newWrappedKey(vault: VaultKey, id: string): Promise<Bytes> {
  return wipeAfter(randomBytes(32), (key) => seal(vault.key, keyPlace(vault, id), key));
}

export async function rewrapKey(from: VaultKey, to: VaultKey, id: string, wrappedKey: Bytes): Promise<Bytes> {
  const key = await open(from.key, keyPlace(from, id), wrappedKey);
  return wipeAfter(key, () => seal(to.key, keyPlace(to, id), key));
}

/** Whether two wrappings hold the same content key. */
export async function wrapSameKey(id: string, a: [VaultKey, Bytes], b: [VaultKey, Bytes]): Promise<boolean> {
  const unwrap = ([vault, wrapped]: [VaultKey, Bytes]) => open(vault.key, keyPlace(vault, id), wrapped);
  return wipeAfter(await unwrap(a), async (first) =>
    wipeAfter(
      await unwrap(b),
      async (second) => first.reduce((sum, byte, i) => sum | (byte ^ (second[i] ?? 0)), 0) === 0,
    ),
  );
}

export async function sealItem(vault: VaultKey, at: Address, wrappedKey: Bytes, doc: Doc): Promise<Bytes> {
  const key = await openKey(vault.key, keyPlace(vault, at.id), wrappedKey);
  return seal(key, contentPlace(vault.accountId, at), toPaddedJson(doc));
}

/** The document as it was sealed: padded JSON. */
export async function openContent(
  vault: VaultKey,
  at: Address,
  wrappedKey: Bytes,
  content: Bytes,
): Promise<Bytes> {
  const key = await openKey(vault.key, keyPlace(vault, at.id), wrappedKey);
  return open(key, contentPlace(vault.accountId, at), content);
}

export async function openItem(...item: Parameters<typeof openContent>): Promise<Doc> {
  return readDocument(fromPaddedJson(await openContent(...item)));
}

export async function sealTombstone(master: MasterKey, at: Address, doc: Doc): Promise<Bytes> {
  return seal(await master.subkey("tombstone"), contentPlace(master.accountId, at), toPaddedJson(doc));
}

export async function openTombstone(master: MasterKey, at: Address, content: Bytes): Promise<Doc> {
  const key = await master.subkey("tombstone");
  return readDocument(fromPaddedJson(await open(key, contentPlace(master.accountId, at), content)));
}
