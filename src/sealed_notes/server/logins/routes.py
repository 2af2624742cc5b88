"""Renewing and ending a login."""

from fastapi import APIRouter, Request, Response

from sealed_notes.server.http.dependencies import AppContext, ThisVisitor
from sealed_notes.server.http.problems import problem_response
from sealed_notes.server.logins import service
from sealed_notes.server.logins.cookies import (
    RefreshToken,
    SignedIn,
    clear_cookies,
    set_cookies,
    submitted_csrf,
)

router = APIRouter(prefix="/api/auth", tags=["logins"])


@router.post("/refresh", status_code=204)
def refresh(ctx: AppContext, request: Request, token: RefreshToken, visitor: ThisVisitor) -> Response:
    """Trades the refresh token for a new pair. A token that comes twice ends its login."""
    if not token:
        raise service.NotSignedIn
    response = Response(status_code=204)
    try:
        set_cookies(response, service.refresh(ctx, token, submitted_csrf(request), visitor))
    except service.NotSignedIn as refusal:
        response = problem_response(refusal)
        clear_cookies(response)
    return response


@router.post("/logout", status_code=204)
def logout(ctx: AppContext, login: SignedIn, response: Response) -> None:
    """Ends this login, and with it the secret that guards the device's stored key."""
    service.end(ctx, login)
    clear_cookies(response)
