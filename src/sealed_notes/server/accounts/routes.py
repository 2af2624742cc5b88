"""Registration, sign-in and recovery."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from sealed_notes.protocol.accounts import (
    Kdf,
    Login,
    LoginResult,
    Prelogin,
    RecoveryMaterial,
    RecoveryReset,
    Registration,
    ServerConfig,
    Session,
    Username,
)
from sealed_notes.server.accounts import recovery, registration, sign_in
from sealed_notes.server.http.dependencies import AppContext, ThisVisitor
from sealed_notes.server.logins.cookies import SignedIn, set_cookies

router = APIRouter(prefix="/api", tags=["accounts"])


@router.get("/config")
def config(ctx: AppContext, visitor: ThisVisitor) -> ServerConfig:
    """The server's limits, and what this visitor needs in order to register."""
    return registration.server_config(ctx, visitor)


@router.post("/auth/register")
def register(ctx: AppContext, form: Registration, visitor: ThisVisitor, response: Response) -> Session:
    """Creates an account and signs in. The first account is the admin."""
    return _deliver(registration.register(ctx, form, visitor), response)


@router.post("/auth/prelogin")
def prelogin(ctx: AppContext, form: Prelogin) -> Kdf:
    """The salt and costs for a username; stable made-up ones if it is unknown."""
    return sign_in.kdf_for(ctx, form.username)


@router.post("/auth/login")
def login(ctx: AppContext, form: Login, visitor: ThisVisitor, response: Response) -> LoginResult:
    """Signs in with the auth key."""
    admission = sign_in.sign_in(ctx, form.username, form.auth_key, visitor)
    return LoginResult(session=_deliver(admission, response))


@router.get("/auth/session")
def session(ctx: AppContext, login: SignedIn) -> Session:
    """What this login needs to open the vault."""
    return sign_in.current_session(ctx, login)


@router.get("/auth/recovery/material")
def recovery_material(ctx: AppContext, username: Annotated[Username, Query()]) -> RecoveryMaterial:
    """The recovery envelope for a username; a stable made-up one if it is unknown."""
    return recovery.material_for(ctx, username)


@router.post("/auth/recovery/reset")
def recovery_reset(ctx: AppContext, form: RecoveryReset, visitor: ThisVisitor, response: Response) -> Session:
    """Sets a new password and recovery code, ends every login and starts a new one."""
    return _deliver(recovery.reset(ctx, form, visitor), response)


def _deliver(admission: sign_in.Admission, response: Response) -> Session:
    set_cookies(response, admission.tokens)
    return admission.session
