"""Writes events, each in the transaction of the change that it records."""

import json
from collections.abc import Mapping

from sqlalchemy import Connection, select

from sealed_notes.protocol.clock import DAY, Clock
from sealed_notes.server.audit.chain import GENESIS, Fields, associated_data, chain_hash
from sealed_notes.server.audit.events import Event
from sealed_notes.server.audit.key import AuditKey
from sealed_notes.server.db.database import Lock, before_commit, lock
from sealed_notes.server.db.tables import logs
from sealed_notes.server.http.visitor import Visitor

RETENTION = 365 * DAY

_HEAD = select(logs.c.position, logs.c.chain_hash).order_by(logs.c.position.desc()).limit(1)


class AuditLog:
    def __init__(self, key: AuditKey, clock: Clock) -> None:
        self.key = key
        self._clock = clock

    def record(
        self,
        conn: Connection,
        event: Event,
        *,
        actor: int | None = None,
        user: int | None = None,
        visitor: Visitor | None = None,
        details: Mapping[str, object] | None = None,
    ) -> None:
        """`actor` is the user who is known to have acted; `user`, the one affected, if not the actor."""
        payload = dict(details or {})
        if visitor:
            payload |= {"address": visitor.address, "user_agent": visitor.user_agent}
        target = actor if user is None else user
        now = self._clock()
        target_type, target_id = (None, None) if target is None else ("user", str(target))
        fields = Fields(event.value, actor, target_type, target_id, now, now + RETENTION)
        # Every writer shares the chain's lock. Taken after all others, it cannot be part of a deadlock.
        before_commit(conn, lambda: self._append(conn, fields, json.dumps(payload).encode()))

    def _append(self, conn: Connection, fields: Fields, plaintext: bytes) -> None:
        lock(conn, Lock.AUDIT)
        last, previous = conn.execute(_HEAD).first() or (0, GENESIS)
        payload = self.key.seal(plaintext, associated_data(last + 1, previous, fields))
        link = {
            "position": last + 1,
            "previous_hash": previous,
            "chain_hash": chain_hash(previous, payload, fields),
        }
        conn.execute(logs.insert(), {**fields._asdict(), **link, "payload": payload})
