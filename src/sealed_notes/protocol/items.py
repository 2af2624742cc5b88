"""Notes, folders and tombstones as the server sees them."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field, StrictBytes

from sealed_notes.protocol.fields import BOX_OVERHEAD, Counter, Id, Model, WrappedKey
from sealed_notes.protocol.limits import BATCH_ITEMS, NOTE_ATTACHMENTS

MSGPACK = "application/msgpack"
OCTETS = "application/octet-stream"

Kind = Literal["note", "folder", "tombstone"]
Flag = Literal["pinned", "starred", "archived"]
FLAG_BITS: dict[Flag, int] = {"pinned": 1, "starred": 2, "archived": 4}

Ids = Annotated[list[Id], Field(min_length=1, max_length=BATCH_ITEMS)]


class Row(NamedTuple):
    """One stored item. It travels as an array, and later versions may append to it."""

    id: str
    kind: Kind
    revision: int
    key_version: int
    wrapped_key: bytes | None
    content: bytes | None
    parent_id: str | None
    flags: int


class SyncPage(Model):
    rows: list[Row]
    cursor: int
    more: bool
    key_version: int
    revision_total: int


class RecentItems(Model):
    rows: list[Row]


class Write(Model):
    id: Id
    kind: Kind
    base_revision: Annotated[int, Field(ge=0, lt=2**31)]
    revision: Counter
    wrapped_key: WrappedKey | None = None
    content: Annotated[StrictBytes, Field(min_length=BOX_OVERHEAD)]
    parent_id: Id | None = None
    flags: Annotated[int, Field(ge=0, le=7)] = 0
    files: Annotated[tuple[Id, ...], Field(max_length=NOTE_ATTACHMENTS)] = ()
    keep: bool = Field(False, description="Put the content that this replaces into the note's history.")


class WriteBatch(Model):
    key_version: Counter
    writes: Annotated[list[Write], Field(min_length=1, max_length=BATCH_ITEMS)]
    have: Annotated[int, Field(ge=0, lt=2**53)] | None = Field(
        None, description="A write is stale if it would replace content that was stored after this cursor."
    )


class WriteResult(Model):
    stale: list[str] = Field(description="The writes that were refused. All the others are stored.")


class NoteVersion(Model):
    revision: Counter
    saved_at: int
    size: int


class Move(Model):
    ids: Ids
    parent_id: Id | None


class SetFlag(Model):
    ids: Ids
    flag: Flag
    value: bool
