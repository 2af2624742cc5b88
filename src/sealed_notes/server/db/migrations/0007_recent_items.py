"""Finds an account's last saved and pinned notes without reading all of them."""

import sqlalchemy as sa
from alembic import op

from sealed_notes.server.db.migration_parts import indexes

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    indexes("items", ["owner_id", "content_seq"])
    pinned = sa.text("(flags & 1) = 1")
    op.create_index("ix_items_pinned", "items", ["owner_id"], sqlite_where=pinned, postgresql_where=pinned)
