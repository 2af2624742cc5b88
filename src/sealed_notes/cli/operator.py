"""Commands for whoever runs the server. They import it late, so that other commands start quickly."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

import typer

from sealed_notes.server.errors import SetupError

_PANEL = "Run a server"


def register(app: typer.Typer) -> None:
    admin = typer.Typer(help="Manage the server on this machine.", no_args_is_help=True)
    for command in (invite, unlock, require_mfa):
        admin.command()(command)
    app.command(rich_help_panel=_PANEL)(serve)
    app.add_typer(admin, name="admin", rich_help_panel=_PANEL)


def serve(
    host: Annotated[
        str | None, typer.Option(help="The address to listen on.", show_default="NOTES_HOST, or 127.0.0.1")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="The port; 0 takes a free one.", show_default="NOTES_PORT, or 8000"
        ),
    ] = None,
) -> None:
    """Serve the browser app and the API.

    Data lives under NOTES_HOME (~/.notes). docs/settings.md lists the other NOTES_ variables.
    """
    from sealed_notes.server import commands
    from sealed_notes.server.settings import load_settings

    given = {name: value for name, value in (("host", host), ("port", port)) if value not in (None, "")}
    with _reported():
        commands.serve(load_settings(**given), typer.echo)


def invite() -> None:
    """Print a link with which one person can register.

    It works once, for NOTES_INVITE_DAYS (7) days.
    """
    from sealed_notes.server import commands
    from sealed_notes.server.settings import load_settings

    with _reported():
        typer.echo(commands.invite(load_settings()))


def unlock(user: Annotated[str, typer.Argument(metavar="USER")]) -> None:
    """Lift the locks that wrong passwords or wrong codes have put on a user."""
    from sealed_notes.server import commands
    from sealed_notes.server.settings import load_settings

    with _reported():
        typer.echo(commands.unlock(load_settings(), user))


def require_mfa(
    user: Annotated[str | None, typer.Argument(metavar="[USER]")] = None,
    role: Annotated[Literal["admin", "user"] | None, typer.Option(help="Everyone with this role.")] = None,
    off: Annotated[bool, typer.Option("--off", help="Lift the requirement.")] = False,
) -> None:
    """Require a second factor of a user, or of a role.

    It applies at once: whoever has none can do nothing but add one.
    """
    from sealed_notes.server import commands
    from sealed_notes.server.settings import load_settings

    with _reported():
        if user is not None and role is None:
            typer.echo(commands.require_mfa_of_user(load_settings(), user, not off))
        elif role is not None and user is None:
            typer.echo(commands.require_mfa_of_role(load_settings(), role, not off))
        else:
            raise typer.BadParameter("Name either a user or a --role.")


@contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
    except SetupError as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(1) from error
