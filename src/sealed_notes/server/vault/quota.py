"""How much ciphertext one account may store: notes, their history and attachments."""

from sqlalchemy import Connection

from sealed_notes.server import policy
from sealed_notes.server.files.queries import File, delete_file, unreferenced
from sealed_notes.server.settings import Settings
from sealed_notes.server.vault.errors import QuotaExceeded
from sealed_notes.server.vault.queries import Vault


def check_quota(conn: Connection, settings: Settings, owner_id: int, vault: Vault) -> None:
    """Before it refuses, it takes back the space of files whose notes are gone."""
    quota = policy.current(conn, settings).quota_bytes
    if 0 < quota < vault.bytes_used:
        remove_files(conn, owner_id, vault, [file for file in unreferenced(conn, owner_id) if file.attached])
    if 0 < quota < vault.bytes_used:
        raise QuotaExceeded(settings.model_copy(update={"quota_bytes": quota}))


def remove_files(conn: Connection, owner_id: int, vault: Vault, files: list[File]) -> None:
    for file in files:
        delete_file(conn, owner_id, file.id)
        vault.bytes_used -= file.size
