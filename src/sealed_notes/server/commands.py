"""What the operator's commands do."""

import logging
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from ipaddress import ip_address

import uvicorn

from sealed_notes.protocol.accounts import Role
from sealed_notes.protocol.clock import system_clock
from sealed_notes.server.accounts import invites
from sealed_notes.server.accounts.queries import User, find_user
from sealed_notes.server.admin import protection
from sealed_notes.server.app import create_app
from sealed_notes.server.context import Context, open_context
from sealed_notes.server.errors import Refusal, SetupError
from sealed_notes.server.http.listener import listen, uvicorn_config
from sealed_notes.server.http.page import BUILT_PAGE, PageNotBuilt
from sealed_notes.server.http.visitor import is_loopback_host
from sealed_notes.server.redaction import RedactingFormatter
from sealed_notes.server.settings import Settings


def serve(settings: Settings, say: Callable[[str], None]) -> None:
    """Runs until a signal stops it."""
    with listen(settings.host, settings.port) as listener, suppress(KeyboardInterrupt):
        app = create_app(settings)
        say("\n".join(_announce(app.state.context, listener)))
        handler = logging.StreamHandler()
        handler.setFormatter(RedactingFormatter("%(asctime)s %(levelname)s %(message)s"))
        logging.basicConfig(handlers=[handler])
        # Libraries stay at warnings: their debug lines can hold SQL parameters.
        logging.getLogger("sealed_notes").setLevel(settings.log_level.upper())
        uvicorn.Server(uvicorn_config(app)).run([listener])


def invite(settings: Settings) -> str:
    """Returns a link that lets one person register."""
    with _installation(settings) as ctx:
        return invites.invite_link(ctx)


def unlock(settings: Settings, username: str) -> str:
    with _installation(settings) as ctx:
        user = _user(ctx, username)
        protection.unlock(ctx, user.id, actor=None)
    return f"Unlocked {user.username}."


def require_mfa_of_user(settings: Settings, username: str, required: bool) -> str:
    with _installation(settings) as ctx:
        user = _user(ctx, username)
        in_effect = protection.require_mfa_of_user(ctx, user.id, required, actor=None)
    if in_effect and not required:
        return f"{user.username} must still have a second factor, because the role {user.role} requires one."
    return f"{user.username} {'must' if required else 'need not'} have a second factor."


def require_mfa_of_role(settings: Settings, role: Role, required: bool) -> str:
    with _installation(settings) as ctx:
        protection.require_mfa_of_role(ctx, role, required, actor=None)
    return f"The role {role} {'requires a' if required else 'requires no'} second factor."


@contextmanager
def _installation(settings: Settings) -> Iterator[Context]:
    """Opens a server's data, but never creates it."""
    if settings.postgres_url() is None and not settings.sqlite_path.exists():
        raise SetupError(
            f"There is no database at {settings.sqlite_path}. "
            "Run 'notes serve' first, or set NOTES_HOME as it is set for the server."
        )
    ctx = open_context(settings, system_clock)
    with closing(ctx.db):
        try:
            yield ctx
        except Refusal as refusal:
            raise SetupError(refusal.message) from refusal


def _user(ctx: Context, username: str) -> User:
    with ctx.db.read() as conn:
        user = find_user(conn, username)
    if user is None:
        raise SetupError(f"There is no user {username!r}.")
    return user


def _announce(ctx: Context, listener: socket.socket) -> Iterator[str]:
    host, port = listener.getsockname()[:2]
    public_url = ctx.settings.public_url
    address = public_url or f"http://localhost:{port}"
    setup_link = invites.publish_address(ctx, address)
    yield f"Sealed Notes is at {address}" + (f" (listening on {host}, port {port})" if public_url else "")

    on_loopback = ip_address(host).is_loopback
    if setup_link and on_loopback and not public_url:
        yield "Open it to create the first account, which becomes the admin."
        yield f"If the page asks for the setup link: {setup_link}"
    elif setup_link:
        yield f"Create the first account, which becomes the admin, with this one-time link: {setup_link}"

    scheme, _, public_host = address.partition("://")
    if scheme == "http" and not (is_loopback_host(public_host) and (on_loopback or public_url)):
        yield (
            "Browsers on other machines need HTTPS. Put the server behind a proxy that provides it, "
            "and set NOTES_PUBLIC_URL to the https address."
        )
    if not (BUILT_PAGE / "index.html").exists():
        yield PageNotBuilt.message
