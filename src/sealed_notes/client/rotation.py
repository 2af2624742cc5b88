"""Protocol 4.6. Nothing changes until the one request at the end, so it can be broken off at any point."""

import hashlib
import logging
from contextlib import suppress

from sealed_notes.client.api import Api
from sealed_notes.client.crypto.items import rewrap
from sealed_notes.client.crypto.key_set import Keyring, create_key_set, open_key_set
from sealed_notes.client.crypto.password import create_password_credential, derive_password_keys
from sealed_notes.client.models import Progress
from sealed_notes.client.transport import NoReply
from sealed_notes.client.vault import Vault
from sealed_notes.errors import IntegrityError, NotesError, Refused
from sealed_notes.protocol.accounts import KeySet
from sealed_notes.protocol.protection import KEY_RECORD_BYTES, NewSalt, Rotation

log = logging.getLogger(__name__)

_ID_BYTES = 16
_TRIES = 5  # Each fails only if another device creates or deletes a note in the moment that it takes.


def rotate(vault: Vault, password: str, progress: Progress | None = None) -> int:
    """Returns the new key version."""
    session = vault.api.session()
    vault.keys.adopt(session.key_set)
    old = vault.keys.current
    # Proving it first also means that a mistyped password cannot become the account's.
    vault.api.prove(derive_password_keys(password, session.kdf).auth_key)
    credential = create_password_credential(password, old.account_id, old.master_key)
    salt = NewSalt(replaces_envelope=session.envelope, credential=credential)
    key_set = create_key_set(old.master_key, old.account_id, old.version + 1)
    for tries_left in reversed(range(_TRIES)):
        try:
            _store(vault.api, _rotation(vault.api, old, key_set, salt, progress))
            break
        except Refused as refusal:
            if refusal.code != "items_changed" or not tries_left:
                raise
    vault.sync.run()
    return key_set.version


def rotate_if_due(vault: Vault, password: str) -> None:
    """A failure does not fail the sign-in: the next one tries again."""
    try:
        session = vault.api.session()
        if session.rotation_due and not session.must_enrol:
            rotate(vault, password)
    except NotesError as error:
        log.warning("The keys are due for rotation, but it failed: %s", error)


def _rotation(api: Api, old: Keyring, key_set: KeySet, salt: NewSalt, progress: Progress | None) -> Rotation:
    wrapped = api.wrapped_keys()
    if wrapped.key_version != old.version:
        raise Refused("Another device has just rotated the keys.", "key_version_mismatch")
    new = open_key_set(old.master_key, old.account_id, key_set)
    records = bytearray(wrapped.records)
    total = len(records) // KEY_RECORD_BYTES
    for index in range(total):
        start = index * KEY_RECORD_BYTES
        key = slice(start + _ID_BYTES, start + KEY_RECORD_BYTES)
        with suppress(IntegrityError):  # One damaged key must not keep all the others from being rotated.
            records[key] = rewrap(old, new, records[start : key.start].hex(), bytes(records[key]))
        if progress:
            progress(index + 1, total)
    replaced = hashlib.sha256(wrapped.records).digest()
    return Rotation(key_set=key_set, password=salt, replaces_records=replaced, records=bytes(records))


def _store(api: Api, rotation: Rotation) -> None:
    try:
        api.rotate(rotation)
    except NoReply:
        if api.session().key_set != rotation.key_set:  # Otherwise only the reply was lost.
            raise
