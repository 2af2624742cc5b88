"""serve. It imports the server late, so that other commands start quickly."""

from typing import Annotated

import typer

from sealed_notes.cli.server_context import PANEL, reported


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=PANEL)(serve)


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
    with reported():
        commands.serve(load_settings(**given), typer.echo)
