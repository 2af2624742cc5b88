"""keys rotate."""

import typer

from sealed_notes.cli.account import PasswordStdin, read_password
from sealed_notes.cli.common import signed_in
from sealed_notes.cli.terminal import progress_bar, say


def register(app: typer.Typer) -> None:
    keys = typer.Typer(help="Change your account's keys.", no_args_is_help=True)
    keys.command()(rotate)
    app.add_typer(keys, name="keys", rich_help_panel="Account")


def rotate(password_stdin: PasswordStdin = False) -> None:
    """Make new RSA and ML-KEM keys, and wrap every note's key under them.

    This also happens by itself when you sign in after 90 days. The password and the recovery code stay.
    """
    with signed_in() as client:
        password = read_password(password_stdin)
        with progress_bar("Re-wrapping keys") as progress:
            version = client.rotate_keys(password, progress=progress)
    say(f"Rotated the keys to version {version}.")
