"""Accounts, logins and vaults."""

import sqlalchemy as sa
from alembic import op

from sealed_notes.server.db.migration_parts import belongs_to, required

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "server_values",
        *required(sa.Text, "name"),
        *required(sa.LargeBinary, "value"),
        sa.PrimaryKeyConstraint("name", name="pk_server_values"),
    )
    op.create_table(
        "users",
        *required(sa.Integer, "id"),
        *required(sa.Text, "account_id", "username", "username_key", "role"),
        *required(sa.BigInteger, "created_at"),
        *required(sa.Integer, "kdf_memory_kib", "kdf_iterations"),
        *required(sa.LargeBinary, "kdf_salt"),
        *required(sa.Text, "auth_hash"),
        *required(sa.LargeBinary, "password_envelope", "recovery_hash", "recovery_envelope"),
        sa.PrimaryKeyConstraint("id", name="pk_users"),
        sa.UniqueConstraint("account_id", name="uq_users_account_id"),
        sa.UniqueConstraint("username_key", name="uq_users_username_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "invites",
        *required(sa.LargeBinary, "token_hash"),
        *required(sa.Boolean, "for_setup"),
        *required(sa.BigInteger, "created_at", "expires_at"),
        sa.PrimaryKeyConstraint("token_hash", name="pk_invites"),
    )
    op.create_table(
        "logins",
        *required(sa.Text, "id"),
        *required(sa.Integer, "user_id"),
        *required(sa.LargeBinary, "csrf_hash", "secret"),
        *required(sa.BigInteger, "created_at", "last_seen_at", "proved_at"),
        *required(sa.Text, "address", "user_agent"),
        sa.PrimaryKeyConstraint("id", name="pk_logins"),
        belongs_to("logins", "user_id", "users"),
        sa.Index("ix_logins_user_id", "user_id"),
    )
    op.create_table(
        "login_tokens",
        *required(sa.LargeBinary, "access_hash", "refresh_hash"),
        *required(sa.Text, "login_id"),
        *required(sa.BigInteger, "issued_at"),
        sa.Column("rotated_at", sa.BigInteger),
        sa.PrimaryKeyConstraint("access_hash", name="pk_login_tokens"),
        sa.UniqueConstraint("refresh_hash", name="uq_login_tokens_refresh_hash"),
        belongs_to("login_tokens", "login_id", "logins"),
        sa.Index("ix_login_tokens_login_id", "login_id"),
    )
    op.create_table(
        "vaults",
        *required(sa.Integer, "owner_id"),
        *required(sa.BigInteger, "head"),
        *required(sa.Integer, "key_version", "item_count"),
        *required(sa.BigInteger, "bytes_used", "revision_total"),
        sa.PrimaryKeyConstraint("owner_id", name="pk_vaults"),
        belongs_to("vaults", "owner_id", "users"),
    )
    op.create_table(
        "key_sets",
        *required(sa.Integer, "owner_id", "version"),
        *required(sa.BigInteger, "created_at"),
        *required(sa.LargeBinary, "mlkem_public", "rsa_public", "kem_ciphertext", "sealed_private"),
        sa.PrimaryKeyConstraint("owner_id", "version", name="pk_key_sets"),
        belongs_to("key_sets", "owner_id", "users"),
    )
    op.create_table(
        "items",
        *required(sa.Integer, "owner_id"),
        *required(sa.Text, "id", "kind"),
        *required(sa.Integer, "revision", "key_version"),
        sa.Column("parent_id", sa.Text),
        *required(sa.Integer, "flags"),
        *required(sa.BigInteger, "seq", "content_seq"),
        *required(sa.Integer, "size"),
        *required(sa.BigInteger, "saved_at", "kept_at"),
        sa.Column("files", sa.Text),
        sa.Column("wrapped_key", sa.LargeBinary),
        *required(sa.LargeBinary, "content"),
        sa.PrimaryKeyConstraint("owner_id", "id", name="pk_items"),
        belongs_to("items", "owner_id", "users"),
        sa.Index("ix_items_owner_id_seq", "owner_id", "seq", unique=True),
        sa.Index("ix_items_owner_id_kind_parent_id", "owner_id", "kind", "parent_id"),
    )
