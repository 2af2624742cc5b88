"""Accounts, logins and vaults."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(kind: type[sa.types.TypeEngine[Any]], *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _belongs_to(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], f"fk_{table}_{column}", ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "server_values",
        *_required(sa.Text, "name"),
        *_required(sa.LargeBinary, "value"),
        sa.PrimaryKeyConstraint("name", name="pk_server_values"),
    )
    op.create_table(
        "users",
        *_required(sa.Integer, "id"),
        *_required(sa.Text, "account_id", "username", "username_key", "role"),
        *_required(sa.BigInteger, "created_at"),
        *_required(sa.Integer, "kdf_memory_kib", "kdf_iterations"),
        *_required(sa.LargeBinary, "kdf_salt"),
        *_required(sa.Text, "auth_hash"),
        *_required(sa.LargeBinary, "password_envelope", "recovery_hash", "recovery_envelope"),
        sa.PrimaryKeyConstraint("id", name="pk_users"),
        sa.UniqueConstraint("account_id", name="uq_users_account_id"),
        sa.UniqueConstraint("username_key", name="uq_users_username_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "invites",
        *_required(sa.LargeBinary, "token_hash"),
        *_required(sa.Boolean, "for_setup"),
        *_required(sa.BigInteger, "created_at", "expires_at"),
        sa.PrimaryKeyConstraint("token_hash", name="pk_invites"),
    )
    op.create_table(
        "logins",
        *_required(sa.Text, "id"),
        *_required(sa.Integer, "user_id"),
        *_required(sa.LargeBinary, "csrf_hash", "secret"),
        *_required(sa.BigInteger, "created_at", "last_seen_at", "proved_at"),
        *_required(sa.Text, "address", "user_agent"),
        sa.PrimaryKeyConstraint("id", name="pk_logins"),
        _belongs_to("logins", "user_id", "users"),
        sa.Index("ix_logins_user_id", "user_id"),
    )
    op.create_table(
        "login_tokens",
        *_required(sa.LargeBinary, "access_hash", "refresh_hash"),
        *_required(sa.Text, "login_id"),
        *_required(sa.BigInteger, "issued_at"),
        sa.Column("rotated_at", sa.BigInteger),
        sa.PrimaryKeyConstraint("access_hash", name="pk_login_tokens"),
        sa.UniqueConstraint("refresh_hash", name="uq_login_tokens_refresh_hash"),
        _belongs_to("login_tokens", "login_id", "logins"),
        sa.Index("ix_login_tokens_login_id", "login_id"),
    )
    op.create_table(
        "vaults",
        *_required(sa.Integer, "owner_id"),
        *_required(sa.BigInteger, "head"),
        *_required(sa.Integer, "key_version", "item_count"),
        *_required(sa.BigInteger, "bytes_used", "revision_total"),
        sa.PrimaryKeyConstraint("owner_id", name="pk_vaults"),
        _belongs_to("vaults", "owner_id", "users"),
    )
    op.create_table(
        "key_sets",
        *_required(sa.Integer, "owner_id", "version"),
        *_required(sa.BigInteger, "created_at"),
        *_required(sa.LargeBinary, "mlkem_public", "rsa_public", "kem_ciphertext", "sealed_private"),
        sa.PrimaryKeyConstraint("owner_id", "version", name="pk_key_sets"),
        _belongs_to("key_sets", "owner_id", "users"),
    )
    op.create_table(
        "items",
        *_required(sa.Integer, "owner_id"),
        *_required(sa.Text, "id", "kind"),
        *_required(sa.Integer, "revision", "key_version"),
        sa.Column("parent_id", sa.Text),
        *_required(sa.Integer, "flags"),
        *_required(sa.BigInteger, "seq", "content_seq"),
        *_required(sa.Integer, "size"),
        sa.Column("wrapped_key", sa.LargeBinary),
        *_required(sa.LargeBinary, "content"),
        sa.PrimaryKeyConstraint("owner_id", "id", name="pk_items"),
        _belongs_to("items", "owner_id", "users"),
        sa.Index("ix_items_owner_id_seq", "owner_id", "seq", unique=True),
        sa.Index("ix_items_owner_id_kind_parent_id", "owner_id", "kind", "parent_id"),
    )
