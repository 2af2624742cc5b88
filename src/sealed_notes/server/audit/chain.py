"""The bytes of one link of the chain."""

import hashlib
from typing import NamedTuple

from sealed_notes.protocol.fields import pack

FORMAT = 1
GENESIS = bytes(32)


class Fields(NamedTuple):
    """The plain columns of a row."""

    event_type: str
    actor_id: int | None
    target_type: str | None
    target_id: str | None
    created_at: int
    retain_until: int

    def packed(self) -> bytes:
        """No actor is an empty field, where actor 0 is eight bytes."""
        return pack(*(b"" if value is None else value for value in self))


def associated_data(position: int, previous_hash: bytes, fields: Fields) -> bytes:
    """Without the key, nobody can move a payload to another row, or drop a row and chain the rest again."""
    return pack("sealed-notes/log", FORMAT, position, previous_hash) + fields.packed()


def chain_hash(previous_hash: bytes, payload: bytes, fields: Fields) -> bytes:
    return hashlib.sha256(pack(previous_hash, payload) + fields.packed()).digest()
