"""Reading a vault (protocol 4.4)."""

from sqlalchemy import Connection

from sealed_notes.protocol.items import Row, SyncPage
from sealed_notes.protocol.limits import MIB
from sealed_notes.server.context import Context
from sealed_notes.server.vault import queries
from sealed_notes.server.vault.errors import ItemNotFound

# A page bounds the memory of a request, and lets a client decrypt while it fetches the next.
PAGE_ROWS = 2000
PAGE_BYTES = 8 * MIB


def sync(ctx: Context, owner_id: int, after: int, have: int) -> SyncPage:
    rows: list[Row] = []
    with ctx.db.read() as conn:
        vault = queries.get_vault(conn, owner_id)
        cursor = vault.head
        if after < vault.head:
            cursor = _page_end(conn, owner_id, after, have) or vault.head
            rows = queries.changed_rows(conn, owner_id, after, cursor, have)
    return SyncPage.model_construct(
        rows=rows,
        cursor=cursor,
        more=cursor < vault.head,
        key_version=vault.key_version,
        revision_total=vault.revision_total,
    )


def get_item(ctx: Context, owner_id: int, item_id: str) -> Row:
    with ctx.db.read() as conn:
        row = queries.find_row(conn, owner_id, item_id)
    if row is None:
        raise ItemNotFound
    return row


def _page_end(conn: Connection, owner_id: int, after: int, have: int) -> int | None:
    """The last change that fits the page, or None if all do. The first always fits."""
    totals = queries.change_totals(conn, owner_id, after, have, PAGE_ROWS)
    if totals.size <= PAGE_BYTES:
        return totals.last if totals.changes == PAGE_ROWS else None
    (end, total), *later = queries.change_sizes(conn, owner_id, after, have, PAGE_ROWS)
    for seq, size in later:
        total += size
        if total > PAGE_BYTES:
            break
        end = seq
    return end
