"""Brings the schema up to date. Migrations only go forward, and all of them commit or none does."""

from pathlib import Path

from alembic.operations import Operations
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from sealed_notes.server.errors import SetupError

_FOLDER = Path(__file__).with_name("migrations")


def migrate(conn: Connection) -> list[str]:
    """Runs in the caller's write transaction, under the schema lock. Returns the revisions applied."""
    scripts = ScriptDirectory(_FOLDER, version_locations=[_FOLDER])
    context = MigrationContext.configure(conn)
    current = context.get_current_revision()
    if current is not None and current not in {script.revision for script in scripts.walk_revisions()}:
        raise SetupError(
            f"The database has schema {current}, which a newer release of Sealed Notes wrote. "
            "Nothing was changed. Run that release, or restore a backup."
        )
    pending = list(scripts.iterate_revisions("head", current))[::-1]
    for script in pending:
        with Operations.context(context):
            script.module.upgrade()
        context.stamp(scripts, script.revision)
    return [script.revision for script in pending]
