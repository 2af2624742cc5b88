"""An account's keys as one device knows them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from sealed_notes.client.cache import Cache, Entry
from sealed_notes.client.crypto.documents import Document
from sealed_notes.client.crypto.items import open_item, rewrap
from sealed_notes.client.crypto.key_set import Keyring, open_key_set, open_private_keys
from sealed_notes.errors import DecryptionFailed, RolledBack
from sealed_notes.protocol.accounts import KeySet

T = TypeVar("T")


class Keys:
    """The current key version, and earlier ones for copies that the server could not replace."""

    current: Keyring

    def __init__(
        self, cache: Cache, account_id: str, master_key: bytes, key_set: KeySet, *, accept_older: bool = False
    ) -> None:
        self._cache = cache
        self._account_id = account_id
        self._master_key = master_key
        self._opened: dict[int, Keyring] = {}
        try:
            self.adopt(key_set)
        except RolledBack:
            if not accept_older:
                raise
            self._go_back(key_set)

    def adopt(self, key_set: KeySet) -> None:
        keyring = open_key_set(self._master_key, self._account_id, key_set)
        known = self._cache.key_sets()
        newest = KeySet.model_validate_json(known[max(known)]) if known else None
        if newest != key_set:
            if newest and not _follows(keyring, newest):
                raise RolledBack(
                    "The server has older keys than this device has seen. Only if you know that it was "
                    "restored from a backup, run `notes login` with --accept-older-keys."
                )
            self._cache.put_key_set(key_set.version, key_set.model_dump_json())
        self.current = self._opened[key_set.version] = keyring

    def _go_back(self, key_set: KeySet) -> None:
        """Moves this device's copies under the server's keys, since the later versions will come again."""
        self.current = open_key_set(self._master_key, self._account_id, key_set)
        with self._cache.lock(), self._cache.transaction():
            for entry in filter(None, map(self._cache.get, self._cache.ids())):
                try:
                    self.open(entry)
                except DecryptionFailed:  # Its Master Key was lost with the restore.
                    self._cache.forget(entry.id)
                    continue
                if entry.wrapped_key:
                    old = self._of_version(entry.key_version)
                    wrapped_key = rewrap(old, self.current, entry.id, entry.wrapped_key)
                    self._cache.put(entry._replace(key_version=key_set.version, wrapped_key=wrapped_key))
            self._cache.forget_key_sets()
            self._cache.put_key_set(key_set.version, key_set.model_dump_json())
            self._cache.set_position(0, 0)
        self._opened = {key_set.version: self.current}

    def open(self, entry: Entry, *, former: bool = True) -> Document:
        """With `former`, a tombstone may be under a Master Key from before a replacement."""
        if entry.kind != "tombstone":
            return open_item(self._of_version(entry.key_version), entry.slot, entry.sealed)

        def open_under(master_key: bytes) -> Document:
            return open_item(replace(self.current, master_key=master_key), entry.slot, entry.sealed)

        return self.under_any_master_key(open_under) if former else open_under(self._master_key)

    def under_any_master_key(self, open_under: Callable[[bytes], T]) -> T:
        for master_key in self.current.former_master_keys:
            with suppress(DecryptionFailed):
                return open_under(master_key)
        return open_under(self._master_key)

    def current_wrapping(self, entry: Entry) -> bytes | None:
        if entry.wrapped_key is None or entry.key_version == self.current.version:
            return entry.wrapped_key
        return rewrap(self._of_version(entry.key_version), self.current, entry.id, entry.wrapped_key)

    def _of_version(self, version: int) -> Keyring:
        if version not in self._opened:
            stored = self._cache.key_sets().get(version)
            if stored is None:
                raise DecryptionFailed(f"There is no key of version {version}.")
            key_set = KeySet.model_validate_json(stored)
            self._opened[version] = self.under_any_master_key(
                lambda key: open_key_set(key, self._account_id, key_set)
            )
        return self._opened[version]


def _follows(keyring: Keyring, earlier: KeySet) -> bool:
    """Protocol 4.12: whoever has a former Master Key can make a key set of any version, but not this link."""
    if keyring.version > earlier.version:
        for master_key in (keyring.master_key, *keyring.former_master_keys):
            with suppress(DecryptionFailed):
                open_private_keys(master_key, keyring.account_id, earlier)
                return True
    return False
