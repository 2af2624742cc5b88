"""Signing in with a passkey alone."""

from typing import Annotated

from fastapi import APIRouter, Path, Response

from sealed_notes.protocol.accounts import PasskeyEnvelope, Session
from sealed_notes.protocol.fields import Id
from sealed_notes.protocol.protection import PasskeyAnswer, PasskeyOptions
from sealed_notes.server.accounts.routes import deliver
from sealed_notes.server.http.dependencies import AppContext, ThisVisitor
from sealed_notes.server.logins.cookies import Fresh, SignedIn
from sealed_notes.server.mfa import unlocking
from sealed_notes.server.mfa.routes import Origin

router = APIRouter(prefix="/api/auth/passkey", tags=["passkeys"])


@router.post("/options")
def unlock_options(ctx: AppContext, origin: Origin) -> PasskeyOptions:
    """A challenge for the next two routes, good for one answer."""
    return unlocking.options(ctx, origin)


@router.post("/login")
def passkey_login(
    ctx: AppContext, form: PasskeyAnswer, origin: Origin, visitor: ThisVisitor, response: Response
) -> Session:
    """Signs in with a passkey that has an envelope."""
    return deliver(unlocking.sign_in(ctx, form.passkey, origin, visitor), response)


@router.post("/prove", status_code=204)
def passkey_prove(
    ctx: AppContext, login: SignedIn, form: PasskeyAnswer, origin: Origin, visitor: ThisVisitor
) -> None:
    """Opens the sensitive routes for five minutes, as the password does."""
    unlocking.prove(ctx, login, form.passkey, origin, visitor)


@router.put("/envelopes/{id}", status_code=204)
def put_passkey_envelope(
    ctx: AppContext,
    login: Fresh,
    factor_id: Annotated[Id, Path(alias="id")],
    form: PasskeyEnvelope,
    visitor: ThisVisitor,
) -> None:
    """Lets one of the caller's passkeys unlock."""
    unlocking.enrol(ctx, login, factor_id, form, visitor)
