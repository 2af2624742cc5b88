"""The audit key. It lives apart from the database, and guards what a copy of that must not give away."""

import hmac
import os
import secrets
from pathlib import Path

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from sqlalchemy import Connection

from sealed_notes.protocol.fields import pack
from sealed_notes.server.db import values
from sealed_notes.server.errors import SetupError
from sealed_notes.server.settings import Settings

_FORMAT = b"\x01"
_NONCE_END = 13


class AuditKey:
    def __init__(self, key: bytes) -> None:
        self._cipher = AESGCM(key)
        self._mac_key = hmac.digest(key, b"sealed-notes/1/audit-mac", "sha256")

    def seal(self, plaintext: bytes, associated_data: bytes) -> bytes:
        nonce = secrets.token_bytes(12)
        return _FORMAT + nonce + self._cipher.encrypt(nonce, plaintext, associated_data)

    def open(self, sealed: bytes, associated_data: bytes) -> bytes:
        """Raises `InvalidTag` for anything that `seal` did not make for this place."""
        if len(sealed) < _NONCE_END or sealed[:1] != _FORMAT:
            raise InvalidTag
        return self._cipher.decrypt(sealed[1:_NONCE_END], sealed[_NONCE_END:], associated_data)

    def mac(self, purpose: str, *fields: bytes | str | int) -> bytes:
        return hmac.digest(self._mac_key, pack(purpose, *fields), "sha256")


def load_audit_key(conn: Connection, settings: Settings) -> AuditKey:
    """Makes a key only for a database that has never had one."""
    path = settings.audit_key_path
    expected = values.get(conn, values.Name.AUDIT_KEY_CHECK)
    try:
        if expected is None and not path.exists():
            _create(path)
        key = AuditKey(bytes.fromhex(path.read_text()))
    except (OSError, ValueError) as error:
        raise SetupError(f"Cannot read the audit key at {path}. Put it back from your copy.") from error
    if expected is None:
        values.put(conn, values.Name.AUDIT_KEY_CHECK, key.mac("check"))
    elif not hmac.compare_digest(expected, key.mac("check")):
        raise SetupError(f"The audit key at {path} is not the one that belongs to this database.")
    return key


def _create(path: Path) -> None:
    path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    path.touch(mode=0o600, exist_ok=False)
    with path.open("w") as file:
        file.write(f"{secrets.token_hex(32)}\n")
        file.flush()
        os.fsync(file.fileno())
