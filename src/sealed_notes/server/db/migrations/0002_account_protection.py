"""Lockouts, second factors, rate limits and the audit log."""

import sqlalchemy as sa
from alembic import op

from sealed_notes.server.db.migration_parts import belongs_to, indexes, required

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("users", sa.Column("mfa_required", sa.Boolean, nullable=False, server_default=sa.false()))
    _guessing()
    _second_factors()
    op.create_table(
        "logs",
        sa.Column("position", sa.BigInteger, nullable=False, autoincrement=False),
        *required(sa.Text, "event_type"),
        sa.Column("actor_id", sa.Integer),
        sa.Column("target_type", sa.Text),
        sa.Column("target_id", sa.Text),
        *required(sa.BigInteger, "created_at", "retain_until"),
        *required(sa.LargeBinary, "previous_hash", "chain_hash", "payload"),
        sa.PrimaryKeyConstraint("position", name="pk_logs"),
    )
    indexes(
        "logs",
        ["created_at"],
        ["event_type", "position"],
        ["actor_id", "position"],
        ["target_id", "position"],
    )


def _guessing() -> None:
    op.create_table(
        "known_devices",
        *required(sa.Text, "id"),
        *required(sa.Integer, "user_id"),
        *required(sa.LargeBinary, "token_hash"),
        *required(sa.BigInteger, "last_used_at"),
        sa.PrimaryKeyConstraint("id", name="pk_known_devices"),
        belongs_to("known_devices", "user_id", "users"),
    )
    indexes("known_devices", ["user_id"], ["token_hash"])
    op.create_table(
        "lockouts",
        *required(sa.LargeBinary, "username_hash"),
        *required(sa.Text, "secret", "device_id"),
        *required(sa.Integer, "failures"),
        *required(sa.BigInteger, "locked_until", "last_try_at"),
        sa.PrimaryKeyConstraint("username_hash", "secret", "device_id", name="pk_lockouts"),
    )
    indexes("lockouts", ["last_try_at"])
    op.create_table(
        "rate_buckets",
        *required(sa.Text, "name"),
        *required(sa.BigInteger, "full_at"),
        sa.PrimaryKeyConstraint("name", name="pk_rate_buckets"),
    )
    indexes("rate_buckets", ["full_at"])


def _second_factors() -> None:
    op.create_table(
        "factors",
        *required(sa.Text, "id"),
        *required(sa.Integer, "user_id"),
        *required(sa.Text, "kind", "name"),
        *required(sa.Boolean, "confirmed"),
        *required(sa.BigInteger, "created_at"),
        sa.Column("last_used_at", sa.BigInteger),
        *required(sa.BigInteger, "counter"),
        *(sa.Column(name, sa.LargeBinary) for name in ("sealed_secret", "credential_id", "public_key")),
        sa.PrimaryKeyConstraint("id", name="pk_factors"),
        sa.UniqueConstraint("credential_id", name="uq_factors_credential_id"),
        belongs_to("factors", "user_id", "users"),
    )
    indexes("factors", ["user_id"])
    op.create_table(
        "backup_codes",
        *required(sa.Integer, "user_id"),
        *required(sa.LargeBinary, "code_hash"),
        sa.PrimaryKeyConstraint("user_id", "code_hash", name="pk_backup_codes"),
        belongs_to("backup_codes", "user_id", "users"),
    )
    op.create_table(
        "mfa_tickets",
        *required(sa.LargeBinary, "token_hash"),
        *required(sa.Integer, "user_id", "attempts"),
        *required(sa.BigInteger, "expires_at"),
        sa.PrimaryKeyConstraint("token_hash", name="pk_mfa_tickets"),
        belongs_to("mfa_tickets", "user_id", "users"),
    )
    indexes("mfa_tickets", ["user_id"])
    op.create_table(
        "webauthn_challenges",
        *required(sa.LargeBinary, "challenge"),
        *required(sa.Text, "issued_to"),
        *required(sa.BigInteger, "expires_at"),
        sa.PrimaryKeyConstraint("challenge", name="pk_webauthn_challenges"),
    )
    indexes("webauthn_challenges", ["issued_to"])
    op.create_table(
        "mfa_required_roles",
        *required(sa.Text, "role"),
        sa.PrimaryKeyConstraint("role", name="pk_mfa_required_roles"),
    )
