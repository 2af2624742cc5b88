"""Shorthand for migrations. Released ones depend on it, so what it builds must never change."""

from typing import Any

import sqlalchemy as sa
from alembic import op


def required(kind: type[sa.types.TypeEngine[Any]], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def belongs_to(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], f"fk_{table}_{column}", ondelete="CASCADE")


def indexes(table: str, *column_lists: list[str]) -> None:
    for columns in column_lists:
        op.create_index(f"ix_{table}_{'_'.join(columns)}", table, columns)
