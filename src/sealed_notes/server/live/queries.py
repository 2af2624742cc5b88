"""SQL for live updates."""

from collections.abc import Sequence

from sqlalchemy import Connection, select

from sealed_notes.server.db.tables import login_tokens, logins, vaults

_BATCH = 500  # Far below either database's limit on parameters.
_COUNTERS = select(login_tokens.c.access_hash, vaults.c.head).select_from(
    login_tokens.join(logins).join(vaults, vaults.c.owner_id == logins.c.user_id)
)


def counters(conn: Connection, access_hashes: Sequence[bytes], issued_after: int) -> dict[bytes, int]:
    """The change counter of each token's account. A token that is no longer good is left out."""
    unexpired = _COUNTERS.where(login_tokens.c.issued_at > issued_after)
    found: dict[bytes, int] = {}
    for start in range(0, len(access_hashes), _BATCH):
        batch = unexpired.where(login_tokens.c.access_hash.in_(access_hashes[start : start + _BATCH]))
        found |= {row.access_hash: row.head for row in conn.execute(batch)}
    return found
