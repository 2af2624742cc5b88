"""Field types of the wire models."""

import base64
import re
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, WithJsonSchema

_BASE64URL = re.compile(r"[A-Za-z0-9_-]*")

BOX_OVERHEAD = 1 + 12 + 16  # Format version, nonce and tag.
WRAPPED_KEY_BYTES = BOX_OVERHEAD + 32


def to_base64(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode("ascii")


def from_base64(text: str) -> bytes:
    if not _BASE64URL.fullmatch(text):
        raise ValueError("must be base64url without padding")
    return base64.urlsafe_b64decode(text + "=" * (-len(text) % 4))


def _decode(value: object) -> object:
    return from_base64(value) if isinstance(value, str) else value


def pack(*fields: bytes | str | int) -> bytes:
    """Protocol 1: joins fields so that no two different lists give the same bytes."""
    parts = []
    for field in fields:
        if isinstance(field, int):
            field = field.to_bytes(8, "big")
        elif isinstance(field, str):
            field = field.encode()
        parts += [len(field).to_bytes(4, "big"), field]
    return b"".join(parts)


Binary = Annotated[
    bytes,
    BeforeValidator(_decode),
    PlainSerializer(to_base64, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "contentEncoding": "base64url"}),
]
Key = Annotated[Binary, Field(min_length=32, max_length=32, repr=False)]
WrappedKey = Annotated[Binary, Field(min_length=WRAPPED_KEY_BYTES, max_length=WRAPPED_KEY_BYTES)]
Id = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
Counter = Annotated[int, Field(ge=1, lt=2**31)]


class Model(BaseModel):
    """Unknown fields are ignored, so that either side can be the newer one."""

    model_config = ConfigDict(frozen=True, hide_input_in_errors=True)
