"""Gets a note's body from standard input or from the user's editor."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from sealed_notes.cli.terminal import say
from sealed_notes.errors import InvalidInput, StorageFailed


class Edited(NamedTuple):
    body: str
    finished: bool
    """False if the editor failed or was ended. What it had written is still worth keeping."""


def read_stdin() -> str:
    try:
        return sys.stdin.buffer.read().decode()
    except UnicodeDecodeError as error:
        raise InvalidInput(
            f"Standard input is not UTF-8 (see byte {error.start}). `notes import` reads other encodings."
        ) from None


def chosen_editor() -> str | None:
    return os.environ.get("VISUAL", "").strip() or os.environ.get("EDITOR", "").strip() or None


def edit_text(body: str) -> Edited:
    """The plaintext lies in a private folder, with any swap files, and only while the editor runs."""
    from sealed_notes.client.transfer.text_files import to_utf8

    command = _command()
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")  # In memory, where there is one.
    parent = runtime if os.access(runtime, os.W_OK) else None
    try:
        with tempfile.TemporaryDirectory(prefix="sealed-notes-", dir=parent) as folder:
            path = Path(folder, "note.md")
            path.touch(mode=0o600)
            path.write_bytes(to_utf8(body))
            finished = _run([*command, str(path)])
            data = path.read_bytes()
    except OSError as error:
        raise StorageFailed(f"Cannot use a temporary file for the editor: {error.strerror}.") from error
    if data == to_utf8(body):
        return Edited(body, finished)
    try:
        return Edited(data.decode(), finished)
    except UnicodeDecodeError:
        say("Warning: the editor did not write UTF-8. Bytes outside it are kept in the form \\xe9.")
        return Edited(data.decode(errors="backslashreplace"), finished)


def _command() -> list[str]:
    editor = chosen_editor() or next(filter(shutil.which, ("editor", "nano", "vi", "notepad")), "")
    try:
        command = [editor] if shutil.which(editor) else shlex.split(editor)
    except ValueError:
        command = []
    if not command or not shutil.which(command[0]):
        raise InvalidInput(f"Cannot find the editor “{editor}”. Set EDITOR, or pipe the text in.")
    return command


def _run(command: list[str]) -> bool:
    with subprocess.Popen(command) as editor, _signals_left_to(editor):  # noqa: S603 (The user's own editor.)
        return editor.wait() == 0


@contextmanager
def _signals_left_to(editor: "subprocess.Popen[bytes]") -> Iterator[None]:
    """A closed terminal or a kill ends the editor only: we have text to keep and a folder to remove."""

    def pass_on(number: int, frame: object) -> None:
        if number != signal.SIGINT:  # The terminal sends Ctrl-C to the editor itself.
            editor.terminate()

    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {number: signal.signal(number, pass_on) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
