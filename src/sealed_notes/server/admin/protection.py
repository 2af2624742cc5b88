"""Lifting locks and requiring second factors. The caller has checked that the actor may."""

from sqlalchemy import Connection

from sealed_notes.protocol.accounts import Role
from sealed_notes.server.accounts import lockout
from sealed_notes.server.accounts.queries import User, get_user
from sealed_notes.server.audit.events import Event
from sealed_notes.server.context import Context
from sealed_notes.server.errors import NotFound
from sealed_notes.server.http.visitor import Visitor
from sealed_notes.server.mfa import requirement


class UserNotFound(NotFound):
    message = "There is no such user."


def unlock(ctx: Context, user_id: int, *, actor: int | None, visitor: Visitor | None = None) -> None:
    """Forgets the user's wrong passwords and wrong codes, on every device."""
    with ctx.db.write() as conn:
        lockout.clear_all(ctx, conn, _lock_user(conn, user_id).username)
        ctx.audit.record(conn, Event.ADMIN_UNLOCK, actor=actor, user=user_id, visitor=visitor)


def require_mfa_of_user(
    ctx: Context, user_id: int, required: bool, *, actor: int | None, visitor: Visitor | None = None
) -> bool:
    """Says if the user now needs a second factor, which their role can also be the reason for."""
    with ctx.db.write() as conn:
        if requirement.set_for_user(conn, _lock_user(conn, user_id).id, required):
            event, details = Event.ADMIN_MFA_ENFORCED, {"required": required}
            ctx.audit.record(conn, event, actor=actor, user=user_id, visitor=visitor, details=details)
        return requirement.is_required(conn, user_id)


def require_mfa_of_role(
    ctx: Context, role: Role, required: bool, *, actor: int | None, visitor: Visitor | None = None
) -> None:
    with ctx.db.write() as conn:
        if requirement.set_for_role(conn, role, required):
            details = {"required": required, "role": role}
            ctx.audit.record(conn, Event.ADMIN_MFA_ENFORCED, actor=actor, visitor=visitor, details=details)


def _lock_user(conn: Connection, user_id: int) -> User:
    user = get_user(conn, user_id, lock=True)
    if user is None:
        raise UserNotFound
    return user
