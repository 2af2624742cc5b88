"""SQL for second factors and backup codes."""

from sqlalchemy import Connection, exists, select

from sealed_notes.protocol.accounts import SecondFactor
from sealed_notes.server.db.tables import backup_codes, factors


def methods(conn: Connection, user_id: int) -> list[SecondFactor]:
    """Empty for a user without a second factor."""
    mine = select(factors.c.kind).where(factors.c.user_id == user_id, factors.c.confirmed)
    kinds: list[SecondFactor] = sorted(conn.scalars(mine.distinct()))
    if kinds and conn.scalar(select(exists().where(backup_codes.c.user_id == user_id))):
        kinds.append("backup_code")
    return kinds


def remove_all_factors(conn: Connection, user_id: int) -> int:
    conn.execute(backup_codes.delete().where(backup_codes.c.user_id == user_id))
    removed = conn.scalars(
        factors.delete().where(factors.c.user_id == user_id).returning(factors.c.confirmed)
    )
    return sum(removed)
