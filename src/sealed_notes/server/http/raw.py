"""Bodies that are one ciphertext, and their description in the OpenAPI document."""

from typing import Annotated, Any

from fastapi import Depends, Request, Response

from sealed_notes.protocol.items import OCTETS

_CONTENT = {"content": {OCTETS: {"schema": {"type": "string", "format": "binary"}}}}

RAW_REQUEST: dict[str, Any] = {"openapi_extra": {"requestBody": {"required": True, **_CONTENT}}}
RAW_REPLY: dict[str, Any] = {"response_class": Response, "responses": {200: _CONTENT}}


class RawResponse(Response):
    media_type = OCTETS


async def _body(request: Request) -> bytes:
    return await request.body()


RawBody = Annotated[bytes, Depends(_body)]
