/** Protocol 4.4 and 4.5. */
import type { Bytes } from "../crypto/bytes";
import type { Kind } from "../crypto/items";
import { BadReply } from "./errors";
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
  /** Null when the server knows that this device has it already. A view of the whole reply: copy it to keep it. */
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

const REVISION_LIMIT = 2 ** 31;

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
const isId = (value: unknown): value is string => typeof value === "string" && /^[0-9a-f]{32}$/.test(value);

function toBox(value: unknown): Bytes | null {
  if (value === null) return null;
  return value instanceof Uint8Array ? (value as Bytes) : new Uint8Array();
}

/** A field of the wrong type gives a row that fails to open, so that it is flagged and holds up no other. */
function toRow(wire: unknown): Row {
  const [id, kind, revision, keyVersion, wrappedKey, content, parentId, flags] = Array.isArray(wire)
    ? wire
    : [];
  if (!isId(id)) throw new BadReply("sent a row without an id");
  const possible = isCount(revision) && revision > 0 && revision < REVISION_LIMIT;
  return {
    id,
    kind,
    revision: possible ? revision : 0,
    keyVersion: isCount(keyVersion) ? keyVersion : 0,
    wrappedKey: toBox(wrappedKey)?.slice() ?? null,
    content: possible ? toBox(content) : new Uint8Array(),
    parentId: isId(parentId) ? parentId : null,
    flags: isCount(flags) ? flags : 0,
  };
}

function toRows(wire: unknown[]): Row[] {
  const rows = wire.map(toRow);
  // A page's rows are judged side by side, so an older twin would undo the newer one.
  if (new Set(rows.map(({ id }) => id)).size < rows.length) throw new BadReply("listed an item twice");
  return rows;
}

export async function getChanges(http: Http, after: number, have: number): Promise<SyncPage> {
  const page = await getPacked<SyncPage<unknown> | null>(http, `/api/sync?after=${after}&have=${have}`);
  if (!page || !Array.isArray(page.rows) || !isCount(page.cursor) || !Number.isInteger(page.revision_total))
    throw new BadReply("sent a malformed list of changes");
  if (page.more && page.cursor <= after) throw new BadReply("sent a list of changes that does not advance");
  return { ...page, rows: toRows(page.rows) };
}

export async function getRecent(http: Http): Promise<Row[]> {
  return toRows((await getPacked<{ rows: unknown[] }>(http, "/api/recent")).rows);
}

export async function getRow(http: Http, id: string): Promise<Row> {
  return toRow(await getPacked(http, `/api/items/${encodeURIComponent(id)}`));
}

/** Returns the ids of the writes that were refused as stale. */
export async function writeItems(
  http: Http,
  keyVersion: number,
  have: number,
  writes: Write[],
): Promise<Set<string>> {
  const result = await postPacked<{ stale?: string[] } | undefined>(http, "/api/items", {
    key_version: keyVersion,
    have,
    writes,
  });
  if (!Array.isArray(result?.stale)) throw new BadReply("did not confirm a save");
  return new Set(result.stale);
}

export const moveItems = (http: Http, body: Move) => http.post("/api/items/move", body);
export const setFlag = (http: Http, body: SetFlag) => http.post("/api/notes/flags", body);

export const getVersions = (http: Http, id: string) => http.json<NoteVersion[]>(`/api/items/${id}/versions`);
export const getVersion = (http: Http, id: string, revision: number) =>
  http.bytes(`/api/items/${id}/versions/${Number(revision)}`);
export const clearVersions = (http: Http, id: string) =>
  http.json<void>(`/api/items/${id}/versions`, { method: "DELETE" });
