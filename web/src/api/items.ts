/** Protocol 4.4 and 4.5. */
import type { Bytes } from "../crypto/bytes";
import type { Kind } from "../crypto/items";
import type { Http } from "./http";
import { getPacked, postPacked } from "./msgpack";
import type { Move, NoteVersion, SetFlag } from "./schema";

/** Items named in one request, at most. */
export const BATCH_ITEMS = 1000;

export interface Row {
  id: string;
  kind: Kind;
  revision: number;
  keyVersion: number;
  wrappedKey: Bytes | null;
  /** Null when the server knows that this device has it already. */
  content: Bytes | null;
  parentId: string | null;
  flags: number;
}

export interface SyncPage<R = Row> {
  rows: R[];
  cursor: number;
  more: boolean;
  key_version: number;
  revision_total: number;
}

export interface Write {
  id: string;
  kind: Kind;
  base_revision: number;
  revision: number;
  wrapped_key: Bytes | null;
  content: Bytes;
  parent_id: string | null;
  flags: number;
  files?: string[];
  keep?: boolean;
}

type WireRow = [string, Kind, number, number, Bytes | null, Bytes | null, string | null, number];

function toRow([id, kind, revision, keyVersion, wrappedKey, content, parentId, flags]: WireRow): Row {
  // Copied out, or each would keep the whole reply alive, in memory and in IndexedDB.
  return {
    id,
    kind,
    revision,
    keyVersion,
    wrappedKey: wrappedKey?.slice() ?? null,
    content: content?.slice() ?? null,
    parentId,
    flags,
  };
}

export async function getChanges(http: Http, after: number, have: number): Promise<SyncPage> {
  const page = await getPacked<SyncPage<WireRow>>(http, `/api/sync?after=${after}&have=${have}`);
  return { ...page, rows: page.rows.map(toRow) };
}

export async function getRow(http: Http, id: string): Promise<Row> {
  return toRow(await getPacked(http, `/api/items/${encodeURIComponent(id)}`));
}

/** Returns the ids of the writes that were refused as stale. */
export async function writeItems(http: Http, keyVersion: number, writes: Write[]): Promise<Set<string>> {
  const result = await postPacked<{ stale: string[] }>(http, "/api/items", {
    key_version: keyVersion,
    writes,
  });
  return new Set(result.stale);
}

export const moveItems = (http: Http, body: Move) => http.post("/api/items/move", body);
export const setFlag = (http: Http, body: SetFlag) => http.post("/api/notes/flags", body);

export const getVersions = (http: Http, id: string) => http.json<NoteVersion[]>(`/api/items/${id}/versions`);
export const getVersion = (http: Http, id: string, revision: number) =>
  http.bytes(`/api/items/${id}/versions/${Number(revision)}`);
export const clearVersions = (http: Http, id: string) =>
  http.json<void>(`/api/items/${id}/versions`, { method: "DELETE" });
