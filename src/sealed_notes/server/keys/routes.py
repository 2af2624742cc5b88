"""Key rotation."""

from fastapi import APIRouter, Response

from sealed_notes.protocol.accounts import Session
from sealed_notes.protocol.protection import Rotation, WrappedKeys
from sealed_notes.server.http.dependencies import AppContext, ThisVisitor
from sealed_notes.server.http.packed import (
    PackedBody,
    PackedResponse,
    describe_packed,
    describe_packed_body,
    unpack,
)
from sealed_notes.server.keys import rotation
from sealed_notes.server.logins.cookies import Fresh, SignedIn

router = APIRouter(prefix="/api/auth/keys", tags=["keys"])


@router.get("/wrapped", **describe_packed(WrappedKeys))
def wrapped_keys(ctx: AppContext, login: SignedIn) -> Response:
    """Every item's wrapped key, for a rotation to start from."""
    return PackedResponse(dict(rotation.wrapped_keys(ctx, login.user_id)))


@router.post("/rotate", openapi_extra=describe_packed_body(Rotation))
def rotate_keys(ctx: AppContext, login: Fresh, body: PackedBody, visitor: ThisVisitor) -> Session:
    """Replaces the key set and every wrapped key in one transaction. Content stays as it is."""
    return rotation.rotate(ctx, login, unpack(body, Rotation), visitor)
