import io
import sys
from typing import NamedTuple

import pytest

from sealed_notes.cli import main
from tests.client.conftest import client, home, rig

__all__ = ["client", "home", "rig"]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def notes(home, monkeypatch, capsys):
    """Runs a command in this process, which spares the interpreter's start. It must exit with `code`."""
    monkeypatch.setenv("NOTES_HOME", str(home))
    for name in ("VISUAL", "EDITOR", "XDG_RUNTIME_DIR"):
        monkeypatch.delenv(name, raising=False)

    def run(*arguments, stdin="", code=0):
        capsys.readouterr()
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "argv", ["notes", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        with pytest.raises(SystemExit) as ended:
            main()
        outcome = Outcome(ended.value.code, *capsys.readouterr())
        assert outcome.code == code, outcome.err
        return outcome

    return run
