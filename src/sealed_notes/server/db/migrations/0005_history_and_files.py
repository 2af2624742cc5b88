"""Earlier versions of notes, and attachments."""

import sqlalchemy as sa
from alembic import op

from sealed_notes.server.db.migration_parts import belongs_to, required

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "versions",
        *required(sa.Integer, "owner_id"),
        *required(sa.Text, "item_id"),
        *required(sa.Integer, "revision"),
        *required(sa.BigInteger, "saved_at", "replaced_at"),
        *required(sa.Integer, "size"),
        sa.Column("files", sa.Text),
        *required(sa.LargeBinary, "content"),
        sa.PrimaryKeyConstraint("owner_id", "item_id", "revision", name="pk_versions"),
        belongs_to("versions", "owner_id", "users"),
    )
    op.create_table(
        "files",
        *required(sa.Integer, "owner_id"),
        *required(sa.Text, "id"),
        *required(sa.BigInteger, "size", "needed_at"),
        *required(sa.Boolean, "attached"),
        sa.PrimaryKeyConstraint("owner_id", "id", name="pk_files"),
        belongs_to("files", "owner_id", "users"),
    )
    op.create_table(
        "file_chunks",
        *required(sa.Integer, "owner_id"),
        *required(sa.Text, "file_id"),
        *required(sa.Integer, "number"),
        *required(sa.LargeBinary, "content"),
        sa.PrimaryKeyConstraint("owner_id", "file_id", "number", name="pk_file_chunks"),
        belongs_to("file_chunks", "owner_id", "users"),
    )
