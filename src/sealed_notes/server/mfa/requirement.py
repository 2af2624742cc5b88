"""Who an admin requires to have a second factor."""

from sqlalchemy import Connection, exists, select

from sealed_notes.server.db.tables import factors, mfa_required_roles, users

# Columns for a query on `users`.
IS_REQUIRED = users.c.mfa_required | exists().where(mfa_required_roles.c.role == users.c.role)
HAS_FACTOR = exists().where(factors.c.user_id == users.c.id, factors.c.confirmed)
MUST_ENROL = IS_REQUIRED & ~HAS_FACTOR


def must_enrol(conn: Connection, user_id: int) -> bool:
    return bool(conn.scalar(select(MUST_ENROL).where(users.c.id == user_id)))
