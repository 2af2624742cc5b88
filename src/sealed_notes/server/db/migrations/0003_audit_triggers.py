"""Triggers that keep the audit log append-only for 60 days, and the columns that the admin console needs."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_SIXTY_DAYS = 60 * 24 * 60 * 60 * 1000
_CHANGED = "an audit event cannot be changed"
_TOO_YOUNG = "an audit event cannot be deleted within 60 days"

_SQLITE = [
    f"CREATE TRIGGER logs_no_update BEFORE UPDATE ON logs BEGIN SELECT RAISE(ABORT, '{_CHANGED}'); END",
    # INSERT OR REPLACE deletes without running the delete trigger.
    f"""CREATE TRIGGER logs_no_replace BEFORE INSERT ON logs
        WHEN EXISTS (SELECT 1 FROM logs WHERE position = NEW.position OR rowid = NEW.rowid)
        BEGIN SELECT RAISE(ABORT, '{_CHANGED}'); END""",  # noqa: S608
    f"""CREATE TRIGGER logs_no_early_delete BEFORE DELETE ON logs
        WHEN OLD.created_at > (CAST(strftime('%s', 'now') AS INTEGER) + 1) * 1000 - {_SIXTY_DAYS}
        BEGIN SELECT RAISE(ABORT, '{_TOO_YOUNG}'); END""",
]
_POSTGRESQL = [
    """CREATE FUNCTION logs_refuse() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_ARGV[0]; END $$""",
    f"""CREATE TRIGGER logs_no_update BEFORE UPDATE ON logs FOR EACH ROW
        EXECUTE FUNCTION logs_refuse('{_CHANGED}')""",
    f"CREATE TRIGGER logs_no_truncate BEFORE TRUNCATE ON logs EXECUTE FUNCTION logs_refuse('{_TOO_YOUNG}')",
    f"""CREATE TRIGGER logs_no_early_delete BEFORE DELETE ON logs FOR EACH ROW
        WHEN (OLD.created_at > extract(epoch FROM clock_timestamp()) * 1000 - {_SIXTY_DAYS})
        EXECUTE FUNCTION logs_refuse('{_TOO_YOUNG}')""",
]


def upgrade() -> None:
    for statement in _POSTGRESQL if op.get_bind().dialect.name == "postgresql" else _SQLITE:
        op.execute(statement)
    op.add_column("users", sa.Column("active", sa.Boolean, nullable=False, server_default=sa.true()))
    op.add_column("users", sa.Column("last_sign_in_at", sa.BigInteger))
    op.add_column("invites", sa.Column("username_key", sa.Text))
    op.add_column("invites", sa.Column("mfa_required", sa.Boolean, nullable=False, server_default=sa.false()))
