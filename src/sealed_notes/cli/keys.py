"""keys rotate and keys replace."""

from typing import Annotated

import typer

from sealed_notes.cli.account import (
    PasswordStdin,
    ask_new_password,
    read_optional_line,
    read_password,
    recovery_code_step,
)
from sealed_notes.cli.common import signed_in
from sealed_notes.cli.terminal import counted, progress_bar, say


def register(app: typer.Typer) -> None:
    keys = typer.Typer(help="Change your account's keys.", no_args_is_help=True)
    keys.command()(rotate)
    keys.command()(replace)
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


def replace(
    password_stdin: PasswordStdin = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Finish a replacement that was interrupted.")
    ] = False,
) -> None:
    """After a suspected leak: set a new password and recovery code, and encrypt everything again.

    All other logins end, and passkeys must be enrolled again before they unlock.

    With --password-stdin, the first line is the present password and the second is the new one.
    """
    with signed_in() as client:
        if not resume:
            password = read_password(password_stdin)
            new_password = (
                read_optional_line() or password if password_stdin else ask_new_password(client.username)
            )
            if new_password == password:
                say("Warning: the password stays the same. If it leaked, run this again with a new one.")
            with recovery_code_step(confirm=not password_stdin) as save:
                client.replace_keys(password, new_password, save_recovery_code=save)
            say("The new password and recovery code are in force. If this is interrupted, add --resume.")
        with progress_bar("Encrypting again") as progress:
            left = client.finish_replacing_keys(progress=progress)
        if not left and not resume:
            client.rotate_keys(new_password)
    if left:
        say(
            f"Error: {counted(left, 'item')} in doubt or with a damaged attachment stayed under the old keys."
        )
        say("Mend or delete them (see `notes sync --help`), then run this with --resume.")
        raise typer.Exit(1)
    say("Everything is under new keys.")
    if resume:
        say("As the last step, run `notes keys rotate`. Otherwise your next sign-in does it.")
