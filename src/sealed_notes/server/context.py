"""What services work with. There is one for each app, and nothing is global."""

import secrets
from dataclasses import dataclass

from sealed_notes.protocol.clock import Clock
from sealed_notes.server.accounts.hashing import AuthKeyHasher
from sealed_notes.server.alerts import queue as alert_queue
from sealed_notes.server.audit import key_store
from sealed_notes.server.audit.events import Event
from sealed_notes.server.audit.log import AuditLog
from sealed_notes.server.db import values
from sealed_notes.server.db.database import Database, Lock, lock
from sealed_notes.server.db.migrate import migrate
from sealed_notes.server.db.postgres import PostgresDatabase
from sealed_notes.server.db.sqlite import SqliteDatabase
from sealed_notes.server.errors import DiskFull, SetupError, Unavailable
from sealed_notes.server.settings import Settings


@dataclass(frozen=True, repr=False)
class Context:
    settings: Settings
    clock: Clock
    db: Database
    hasher: AuthKeyHasher
    decoy_secret: bytes
    audit: AuditLog


def open_database(settings: Settings) -> Database:
    url = settings.postgres_url()
    return PostgresDatabase(url) if url else SqliteDatabase(settings.sqlite_path)


def open_context(settings: Settings, clock: Clock) -> Context:
    """Opens the database and brings its schema up to date. The caller closes `db`."""
    db = open_database(settings)
    try:
        decoy_secret, audit = _prepare(db, settings, clock)
    except BaseException:
        db.close()
        raise
    hasher = AuthKeyHasher(settings.hash_concurrency, settings.hash_queue)
    return Context(settings, clock, db, hasher, decoy_secret, audit)


def _prepare(db: Database, settings: Settings, clock: Clock) -> tuple[bytes, AuditLog]:
    try:
        with db.write() as conn:
            lock(conn, Lock.SCHEMA)
            applied = migrate(conn)
            key = key_store.load(conn, settings)
            audit = AuditLog(db, key, settings, clock, [alert_queue.listener(key, clock)])
            for revision in applied:
                audit.record(conn, Event.MIGRATION, details={"revision": revision})
            decoy_secret = values.get(conn, values.Name.DECOY_SECRET)
            if decoy_secret is None:
                decoy_secret = secrets.token_bytes(32)
                values.put(conn, values.Name.DECOY_SECRET, decoy_secret)
            return decoy_secret, audit
    except (Unavailable, DiskFull) as error:
        raise SetupError(f"Cannot use {db.description}: {error.__cause__}") from error
