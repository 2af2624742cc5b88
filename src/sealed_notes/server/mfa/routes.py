"""The second step of a sign-in, and a user's own second factors."""

from typing import Annotated

from fastapi import APIRouter, Cookie, Depends, Path, Request, Response

from sealed_notes.protocol.accounts import Session
from sealed_notes.protocol.fields import Id
from sealed_notes.protocol.protection import (
    BackupCodes,
    Factors,
    NewPasskey,
    PasskeyOptions,
    SecondFactorAnswer,
    TotpConfirmation,
    TotpSetup,
)
from sealed_notes.server.accounts.routes import deliver
from sealed_notes.server.http.dependencies import AppContext, ThisVisitor
from sealed_notes.server.logins.cookies import TICKET, Enrolling, Fresh, FreshEnrolling
from sealed_notes.server.mfa import enrolment, second_step

router = APIRouter(prefix="/api/auth/mfa", tags=["second factors"])


async def _origin(request: Request) -> str:
    return request.headers["origin"]  # No POST gets this far without the server's own.


Origin = Annotated[str, Depends(_origin)]
Ticket = Annotated[str, Cookie(alias=TICKET.name)]


@router.post("/login-options")
def login_options(ctx: AppContext, origin: Origin, ticket: Ticket = "") -> PasskeyOptions:
    """A challenge for the passkeys of the ticket's account."""
    return second_step.passkey_options(ctx, ticket, origin)


@router.post("/login-verify")
def login_verify(
    ctx: AppContext,
    form: SecondFactorAnswer,
    origin: Origin,
    visitor: ThisVisitor,
    response: Response,
    ticket: Ticket = "",
) -> Session:
    """Trades the ticket and a second factor for a login."""
    session = deliver(second_step.verify(ctx, ticket, form, origin, visitor), response)
    TICKET.set(response, "")
    return session


@router.get("/factors")
def list_factors(ctx: AppContext, login: Enrolling) -> Factors:
    """The caller's second factors."""
    return enrolment.list_factors(ctx, login)


@router.delete("/factors/{id}", status_code=204)
def remove_factor(
    ctx: AppContext, login: Fresh, factor_id: Annotated[Id, Path(alias="id")], visitor: ThisVisitor
) -> None:
    """Removes a second factor. The backup codes go with the last one."""
    enrolment.remove(ctx, login, factor_id, visitor)


@router.post("/totp")
def start_totp(ctx: AppContext, login: FreshEnrolling, visitor: ThisVisitor) -> TotpSetup:
    """A secret for an authenticator app. It counts for nothing until it is confirmed."""
    return enrolment.start_totp(ctx, login, visitor)


@router.post("/totp/confirm")
def confirm_totp(
    ctx: AppContext, login: FreshEnrolling, form: TotpConfirmation, visitor: ThisVisitor
) -> BackupCodes:
    """Activates an authenticator app with one of its codes."""
    return enrolment.confirm_totp(ctx, login, form, visitor)


@router.post("/passkey-options")
def passkey_options(
    ctx: AppContext, login: FreshEnrolling, origin: Origin, visitor: ThisVisitor
) -> PasskeyOptions:
    """What the browser needs to create a passkey."""
    return enrolment.start_passkey(ctx, login, origin, visitor)


@router.post("/passkeys")
def add_passkey(
    ctx: AppContext, login: FreshEnrolling, form: NewPasskey, origin: Origin, visitor: ThisVisitor
) -> BackupCodes:
    """Adds the passkey that the browser has created."""
    return enrolment.add_passkey(ctx, login, form, origin, visitor)


@router.post("/backup-codes")
def replace_backup_codes(ctx: AppContext, login: Fresh, visitor: ThisVisitor) -> BackupCodes:
    """Replaces all backup codes."""
    return enrolment.replace_backup_codes(ctx, login, visitor)
