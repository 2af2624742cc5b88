"""How much ciphertext one account may store."""

from sqlalchemy import Connection

from sealed_notes.server import policy
from sealed_notes.server.settings import Settings
from sealed_notes.server.vault.errors import QuotaExceeded
from sealed_notes.server.vault.queries import Vault


def check_quota(conn: Connection, settings: Settings, vault: Vault) -> None:
    quota = policy.current(conn, settings).quota_bytes
    if 0 < quota < vault.bytes_used:
        raise QuotaExceeded(settings.model_copy(update={"quota_bytes": quota}))
