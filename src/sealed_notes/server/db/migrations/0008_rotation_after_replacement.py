"""A key set can fall due for rotation before it is old."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("key_sets", sa.Column("due", sa.Boolean, nullable=False, server_default=sa.false()))
