"""Runs the statements of every save and sync. On SQLite, SQLAlchemy would take longer than they do.

There, a statement is compiled once and given straight to the driver. Nothing converts its values, so they
must be integers, text, bytes or None, and `IN` cannot take a list. PostgreSQL gets it the usual way.
"""

import sqlite3
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, cast

from sqlalchemy import Connection, Insert, Select, Update, exc
from sqlalchemy.dialects import sqlite

Query = Select[*tuple[Any, ...]]
Values = Mapping[str, Any]

_DIALECT = sqlite.dialect(paramstyle="named")


def fetch(conn: Connection, query: Query, values: Values) -> Sequence[Sequence[Any]]:
    if conn.dialect.name != "sqlite":
        return conn.execute(query, values).all()
    sql, constants = _compiled(query, ())
    return on_sqlite(conn, sql, {**constants, **values})


def change(conn: Connection, statement: Insert | Update, rows: list[Values]) -> None:
    """Once for each row. All name the same columns, and the statement holds no value of its own."""
    if rows and conn.dialect.name != "sqlite":
        conn.execute(statement, rows)
    elif rows:
        on_sqlite(conn, _compiled(statement, tuple(rows[0]))[0], rows)


def on_sqlite(conn: Connection, sql: str, values: Values | list[Values]) -> list[tuple[Any, ...]]:
    """Fails as SQLAlchemy would, without quoting the values."""
    driver = cast(sqlite3.Connection, conn.connection.dbapi_connection)
    try:
        cursor = driver.executemany(sql, values) if isinstance(values, list) else driver.execute(sql, values)
        return cursor.fetchall()
    except sqlite3.Error as error:
        raise exc.DBAPIError.instance(sql, None, error, sqlite3.Error) from error


@lru_cache(maxsize=64)
def _compiled(statement: Query | Insert | Update, columns: tuple[str, ...]) -> tuple[str, Values]:
    """The SQL, and the values that are written into the statement itself."""
    compiled = _DIALECT.statement_compiler(_DIALECT, statement, column_keys=columns)
    constants = {name: bind.value for bind, name in compiled.bind_names.items() if not bind.required}
    return compiled.string, constants
