"""Renewing, listing and ending logins."""

from typing import Annotated

from fastapi import APIRouter, Header, Path, Request, Response

from sealed_notes.protocol.fields import Id
from sealed_notes.protocol.protection import SignedInDevice
from sealed_notes.server.http.dependencies import AppContext, ThisVisitor
from sealed_notes.server.http.problems import problem_response
from sealed_notes.server.logins import service
from sealed_notes.server.logins.cookies import (
    Enrolling,
    Fresh,
    RefreshToken,
    SignedIn,
    clear_cookies,
    set_cookies,
    submitted_csrf,
)

router = APIRouter(prefix="/api/auth", tags=["logins"])


@router.post("/refresh", status_code=204)
def refresh(
    ctx: AppContext,
    request: Request,
    token: RefreshToken,
    visitor: ThisVisitor,
    attempt: Annotated[Id | None, Header(alias="X-Refresh-Attempt")] = None,
) -> Response:
    """Trades the refresh token for a new pair. One that comes again in another attempt ends its login."""
    if not token:
        raise service.NotSignedIn
    response = Response(status_code=204)
    try:
        set_cookies(response, service.refresh(ctx, token, submitted_csrf(request), attempt, visitor))
    except service.NotSignedIn as refusal:
        response = problem_response(refusal)
        clear_cookies(response)
    return response


@router.post("/logout", status_code=204)
def logout(ctx: AppContext, login: Enrolling, visitor: ThisVisitor, response: Response) -> None:
    """Ends this login, and with it the secret that guards the device's stored key."""
    service.end(ctx, login, login.id, visitor)
    clear_cookies(response)


@router.get("/logins")
def list_logins(ctx: AppContext, login: SignedIn) -> list[SignedInDevice]:
    """The devices that are signed in to this account."""
    return service.devices(ctx, login)


@router.delete("/logins", status_code=204)
def end_other_logins(ctx: AppContext, login: Fresh, visitor: ThisVisitor) -> None:
    """Signs every other device out."""
    service.end_others(ctx, login, visitor)


@router.delete("/logins/{id}", status_code=204)
def end_login(
    ctx: AppContext, login: Fresh, login_id: Annotated[Id, Path(alias="id")], visitor: ThisVisitor
) -> None:
    """Signs one device out."""
    service.end(ctx, login, login_id, visitor)
