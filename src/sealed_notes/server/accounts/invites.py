"""One-time links. The token follows a "#", so that browsers keep it out of requests and proxy logs."""

from sqlalchemy import Connection

from sealed_notes.protocol.clock import DAY
from sealed_notes.server import policy
from sealed_notes.server.accounts import queries
from sealed_notes.server.accounts.errors import RegistrationClosed
from sealed_notes.server.context import Context
from sealed_notes.server.db import values
from sealed_notes.server.db.database import Lock, lock
from sealed_notes.server.tokens import new_token


def publish_address(ctx: Context, address: str) -> str | None:
    """Records where a starting server can be reached. Returns a setup link while there is no account."""
    with ctx.db.write() as conn:
        lock(conn, Lock.ACCOUNTS)
        values.put(conn, values.Name.ADDRESS, address.encode())
        return None if queries.has_users(conn) else _new_link(ctx, conn, address, for_setup=True)


def invite_link(ctx: Context) -> str:
    with ctx.db.write() as conn:
        lock(conn, Lock.ACCOUNTS)
        if policy.current(conn, ctx.settings).registration == "closed" and queries.has_users(conn):
            raise RegistrationClosed
        # The command may run without the server's environment, and never has its --port.
        published = (values.get(conn, values.Name.ADDRESS) or b"").decode()
        address = ctx.settings.public_url or published or f"http://localhost:{ctx.settings.port}"
        return _new_link(ctx, conn, address, for_setup=False)


def _new_link(ctx: Context, conn: Connection, address: str, *, for_setup: bool) -> str:
    token, now = new_token(), ctx.clock()
    queries.add_invite(conn, token, now, now + ctx.settings.invite_days * DAY, for_setup=for_setup)
    return f"{address}/register#invite={token}"
