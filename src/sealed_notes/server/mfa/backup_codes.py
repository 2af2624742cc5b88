"""Single-use codes, for when the second factor is lost or cannot be used."""

import secrets

from sqlalchemy import Connection, func, select

from sealed_notes.server.audit.key import AuditKey
from sealed_notes.server.db.tables import backup_codes

COUNT = 10
_ALPHABET = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"  # Without I, O, 0 and 1, which are misread on paper.
_GROUPS, _GROUP_LENGTH = 6, 4  # 120 bits: too many to guess against a fast hash, even with its key.


def replace(conn: Connection, key: AuditKey, user_id: int) -> list[str]:
    codes = [_new_code() for _ in range(COUNT)]
    conn.execute(backup_codes.delete().where(backup_codes.c.user_id == user_id))
    rows = [{"user_id": user_id, "code_hash": _hash(key, user_id, code)} for code in codes]
    conn.execute(backup_codes.insert(), rows)
    return codes


def spend(conn: Connection, key: AuditKey, user_id: int, code: str) -> bool:
    mine = backup_codes.delete().where(backup_codes.c.user_id == user_id)
    return conn.execute(mine.where(backup_codes.c.code_hash == _hash(key, user_id, code))).rowcount == 1


def left(conn: Connection, user_id: int) -> int:
    return conn.execute(select(func.count()).where(backup_codes.c.user_id == user_id)).scalar_one()


def _new_code() -> str:
    return "-".join("".join(secrets.choice(_ALPHABET) for _ in range(_GROUP_LENGTH)) for _ in range(_GROUPS))


def _hash(key: AuditKey, user_id: int, code: str) -> bytes:
    """Binding the user stops a database writer from copying their own codes to another account."""
    return key.mac("backup-code", user_id, "".join(filter(str.isalnum, code)).upper())
