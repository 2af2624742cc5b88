"""Seeded notes. A server cannot tell random bytes from ciphertext."""

from random import Random
from typing import Any

import msgpack

from sealed_notes.client.crypto.documents import padded_length
from sealed_notes.protocol.fields import BOX_OVERHEAD, WRAPPED_KEY_BYTES
from sealed_notes.protocol.limits import BATCH_ITEMS

Write = dict[str, Any]

NOTES = 10_000
BOX_BYTES = padded_length(2048) + BOX_OVERHEAD


def seeded(seed: int) -> Random:
    return Random(seed)  # noqa: S311


def new_note(chance: Random) -> Write:
    return {
        "id": chance.randbytes(16).hex(),
        "kind": "note",
        "base_revision": 0,
        "revision": 1,
        "wrapped_key": chance.randbytes(WRAPPED_KEY_BYTES),
        "content": chance.randbytes(BOX_BYTES),
        "parent_id": None,
        "flags": 0,
    }


def edited(note: Write, chance: Random) -> Write:
    revision = note["revision"]
    return note | {
        "base_revision": revision,
        "revision": revision + 1,
        "content": chance.randbytes(BOX_BYTES),
    }


def body(*writes: Write) -> bytes:
    return msgpack.packb({"key_version": 1, "writes": writes})


class Notes:
    """A vault, and the requests in which the clients would upload it."""

    def __init__(self, count: int) -> None:
        chance = seeded(count)
        self.writes = [new_note(chance) for _ in range(count)]
        self.batches = [body(*self.writes[at : at + BATCH_ITEMS]) for at in range(0, count, BATCH_ITEMS)]
