"""Setting a new password with the recovery code (protocol 4.3)."""

from sealed_notes.protocol.accounts import RecoveryMaterial, RecoveryReset
from sealed_notes.server.accounts import queries
from sealed_notes.server.accounts.decoys import decoy_material
from sealed_notes.server.accounts.errors import WrongRecoveryCode
from sealed_notes.server.accounts.queries import User
from sealed_notes.server.accounts.sign_in import Admission, admit
from sealed_notes.server.accounts.usernames import lookup_key
from sealed_notes.server.context import Context
from sealed_notes.server.http.visitor import Visitor
from sealed_notes.server.logins import service as logins
from sealed_notes.server.tokens import matches


def material_for(ctx: Context, username: str) -> RecoveryMaterial:
    decoy = decoy_material(ctx.decoy_secret, lookup_key(username))  # Made either way, for the same cost.
    with ctx.db.read() as conn:
        user = queries.find_user(conn, username)
    return RecoveryMaterial(account_id=user.account_id, envelope=user.recovery_envelope) if user else decoy


def reset(ctx: Context, form: RecoveryReset, visitor: Visitor) -> Admission:
    with ctx.db.read() as conn:
        user = _verified(queries.find_user(conn, form.username), form.verifier)
    auth_hash = ctx.hasher.hash(form.password.auth_key)
    with ctx.db.write() as conn:
        # Again under the lock: of two resets with one code, only the first may succeed.
        _verified(queries.get_user(conn, user.id, lock=True), form.verifier)
        user = queries.replace_credentials(conn, user.id, form.password, auth_hash, form.recovery)
        logins.end_all(conn, user.id)
        return admit(conn, user, visitor, ctx.clock())


def _verified(user: User | None, verifier: bytes) -> User:
    if not matches(verifier, user.recovery_hash if user else bytes(32)) or user is None:
        raise WrongRecoveryCode
    return user
