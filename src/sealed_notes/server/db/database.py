"""Transactions. Services see only `read`, `write` and `lock`, whichever database is behind them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from enum import IntEnum

from sqlalchemy import Connection, exc, func, select

from sealed_notes.server.errors import Refusal, Unavailable

WAIT_SECONDS = 30  # For a connection or a lock; after that the client is told to try again.


class Lock(IntEnum):
    """Guards a check that has no row to lock. The numbers are PostgreSQL advisory lock keys."""

    SCHEMA = 0x534E_0001
    ACCOUNTS = 0x534E_0002
    AUDIT = 0x534E_0003


def lock(conn: Connection, name: Lock) -> None:
    """Holds the lock until the write transaction ends. SQLite has one writer at a time anyway."""
    if conn.dialect.name == "postgresql":
        conn.execute(select(func.pg_advisory_xact_lock(name.value)))


def before_commit(conn: Connection, step: Callable[[], None]) -> None:
    """Runs `step` as the last work of this write transaction, unless that fails first."""
    conn.get_execution_options()["last_steps"].append(step)


class Database(ABC):
    description: str
    """Names the database for its operator, without a password."""

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One snapshot, which cannot write."""
        with self._translated(), self._read() as conn:
            yield conn

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Commits durably, or rolls back on an exception. Lock what you check before you change it."""
        last_steps: list[Callable[[], None]] = []
        with self._translated(), self._write() as conn:
            yield conn.execution_options(last_steps=last_steps)
            for step in last_steps:
                step()

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except (exc.TimeoutError, OSError) as error:  # No connection or no lock was to be had.
            raise Unavailable from error
        except exc.DBAPIError as error:
            refusal = self._refusal(error)
            if refusal is None:
                raise
            raise refusal from error.orig

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _read(self) -> AbstractContextManager[Connection]: ...

    @abstractmethod
    def _write(self) -> AbstractContextManager[Connection]: ...

    @abstractmethod
    def _refusal(self, error: exc.DBAPIError) -> Refusal | None:
        """The reply for a failure of the machine, or None for a fault in our own code."""
