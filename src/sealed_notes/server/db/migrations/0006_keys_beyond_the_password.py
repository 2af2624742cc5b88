"""Passkeys' envelopes, and the progress of replacing all keys."""

import sqlalchemy as sa
from alembic import op

from sealed_notes.server.db.migration_parts import belongs_to, indexes, required

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column(
        "users", sa.Column("password_needs_key", sa.Boolean, nullable=False, server_default=sa.false())
    )
    op.create_table(
        "passkey_envelopes",
        *required(sa.Text, "factor_id"),
        *required(sa.Integer, "user_id"),
        *required(sa.LargeBinary, "envelope"),
        sa.Column("sealed_key_secret", sa.LargeBinary),
        sa.PrimaryKeyConstraint("factor_id", name="pk_passkey_envelopes"),
        belongs_to("passkey_envelopes", "factor_id", "factors"),
        belongs_to("passkey_envelopes", "user_id", "users"),
    )
    indexes("passkey_envelopes", ["user_id"])
    op.create_table(
        "renewals",
        *required(sa.Integer, "owner_id"),
        *required(sa.Text, "item_id"),
        sa.PrimaryKeyConstraint("owner_id", "item_id", name="pk_renewals"),
        belongs_to("renewals", "owner_id", "users"),
    )
    op.create_table(
        "renewed_versions",
        *required(sa.Integer, "owner_id"),
        *required(sa.Text, "item_id"),
        *required(sa.Integer, "revision"),
        *required(sa.LargeBinary, "wrapped_key"),
        sa.Column("files", sa.Text),
        sa.Column("content", sa.LargeBinary),
        sa.PrimaryKeyConstraint("owner_id", "item_id", "revision", name="pk_renewed_versions"),
        belongs_to("renewed_versions", "owner_id", "users"),
    )
