"""The queue of alerts that have not yet reached the webhook."""

import sqlalchemy as sa
from alembic import op

from sealed_notes.server.db.migration_parts import indexes, required

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "alerts",
        *required(sa.Text, "id"),
        *required(sa.BigInteger, "position", "due_at"),
        *required(sa.Integer, "attempts"),
        *required(sa.LargeBinary, "sealed"),
        sa.PrimaryKeyConstraint("id", name="pk_alerts"),
    )
    indexes("alerts", ["due_at", "position"])
