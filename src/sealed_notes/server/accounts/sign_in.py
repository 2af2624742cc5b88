"""Signing in with the auth key (protocol 4.2)."""

from typing import NamedTuple

from sqlalchemy import Connection

from sealed_notes.protocol.accounts import Kdf, Session
from sealed_notes.server.accounts import queries
from sealed_notes.server.accounts.decoys import decoy_kdf
from sealed_notes.server.accounts.errors import WrongCredentials
from sealed_notes.server.accounts.queries import User
from sealed_notes.server.accounts.usernames import lookup_key
from sealed_notes.server.context import Context
from sealed_notes.server.http.visitor import Visitor
from sealed_notes.server.logins import service as logins
from sealed_notes.server.logins.queries import Login
from sealed_notes.server.vault.queries import current_key_set


class Admission(NamedTuple):
    session: Session
    tokens: logins.Tokens


def kdf_for(ctx: Context, username: str) -> Kdf:
    decoy = decoy_kdf(ctx.decoy_secret, lookup_key(username))  # Made either way, so that both cost the same.
    with ctx.db.read() as conn:
        user = queries.find_user(conn, username)
    return user.kdf if user else decoy


def sign_in(ctx: Context, username: str, auth_key: bytes, visitor: Visitor) -> Admission:
    with ctx.db.read() as conn:
        checked = queries.find_user(conn, username)
    # Hashing takes a third of a second, so it holds no connection and no lock.
    if not ctx.hasher.verify(checked.auth_hash if checked else None, auth_key) or checked is None:
        raise WrongCredentials
    with ctx.db.write() as conn:
        user = queries.get_user(conn, checked.id, lock=True)
        # A reset in that time has ended every login, and the old password must not start another.
        if user is None or user.auth_hash != checked.auth_hash:
            raise WrongCredentials
        return admit(conn, user, visitor, ctx.clock())


def admit(conn: Connection, user: User, visitor: Visitor, now: int) -> Admission:
    """Starts a login for someone who has just proved who they are."""
    login, tokens = logins.start(conn, user.id, visitor, now)
    return Admission(_session(conn, user, login), tokens)


def current_session(ctx: Context, login: Login) -> Session:
    with ctx.db.read() as conn:
        user = queries.get_user(conn, login.user_id)
        if user is None:
            raise logins.NotSignedIn
        return _session(conn, user, login)


def _session(conn: Connection, user: User, login: Login) -> Session:
    return Session(
        username=user.username,
        role=user.role,
        account_id=user.account_id,
        login_secret=login.secret,
        kdf=user.kdf,
        envelope=user.password_envelope,
        key_set=current_key_set(conn, user.id),
    )
