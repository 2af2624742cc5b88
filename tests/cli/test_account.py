import json
import os
import pty
import re
import select
import subprocess
from contextlib import contextmanager

from tests.client.rig import NEW_PASSWORD, PASSWORD, RECOVERY_CODE, USERNAME
from tests.support.process import NOTES, environment, run_notes

CODE = r"(?:\w{4}-){7}\w{4}"


@contextmanager
def on_terminal(*arguments, home):
    """Yields `answer(prompt, reply)`, which returns all that was shown up to the prompt."""
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    variables = environment(home, TERM="xterm", COLUMNS=100)
    process = subprocess.Popen(
        [NOTES, *map(str, arguments)], env=variables, start_new_session=True, **streams
    )

    def answer(prompt, reply=None):
        shown = b""
        while prompt.encode() not in shown:
            assert select.select([ours], [], [], 90)[0], shown
            shown += os.read(ours, 65536)
        if reply is not None:
            os.write(ours, f"{reply}\n".encode())
        return shown.decode(errors="replace")

    try:
        yield answer
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


def test_a_person_registers_and_imports_on_a_terminal(rig, home, tmp_path):
    with on_terminal("register", "bob", "--invite", rig.server.invite_link(), home=home) as answer:
        answer("New password:", "password1234")
        assert "too easy" in answer("New password:", PASSWORD)
        assert "kettle" not in answer("Once more:", PASSWORD)
        code = re.search(CODE, answer("Type it back:", "nonsense"))[0]
        assert "not the code above" in answer("Type it back:", "0" * 32)
        answer("Type it back:")
        assert not rig.wire.to("/api/auth/register")
        answer("", code.lower().replace("-", ""))
        answer("Created bob")
    (tmp_path / "note.md").write_text("text")
    with on_terminal("import", tmp_path / "note.md", home=home) as answer:
        assert "Importing" in answer("Imported 1 note.")


def test_a_script_registers_writes_and_reads(rig, home):
    options = ("--server", rig.server.url, f"--invite={rig.server.invite()}", "--password-stdin")
    assert re.fullmatch(CODE + "\n", run_notes("register", "bob", *options, home=home, stdin=PASSWORD).stdout)
    added = run_notes("add", "--title", "東京", home=home, stdin="café", LC_ALL="C")
    assert (added.returncode, added.stderr) == (0, "")
    printed = run_notes("cat", added.stdout.strip(), home=home, PYTHONIOENCODING="ascii")
    assert (printed.stdout, printed.stderr) == ("café", "")


def test_login_recover_and_logout(rig, notes):
    url = rig.server.url
    assert "notes login" in notes("ls", code=1).err
    assert "--server" in notes("login", USERNAME, code=1).err
    assert "--password-stdin" in notes("login", USERNAME, "--server", url, code=1).err
    assert "missing" in notes("login", USERNAME, "--server", url, "--password-stdin", code=1).err
    notes("login", USERNAME, "--server", url, "--password-stdin", stdin=f"\ufeff{PASSWORD}\r\n")
    notes("add", "--title", "kept")
    assert notes("login", USERNAME, "--password-stdin", stdin="wrong", code=1).out == ""
    assert notes("whoami").out == f"{USERNAME} on {url}\n"
    new_code = notes("recover", USERNAME, "--password-stdin", stdin=f"{NEW_PASSWORD}\n{RECOVERY_CODE}\n").out
    assert re.fullmatch(CODE + "\n", new_code) and RECOVERY_CODE not in new_code
    notes("login", USERNAME, "--password-stdin", stdin=NEW_PASSWORD)
    assert rig.server.sql("SELECT count(*) FROM logins") == [(1,)]
    assert [note["title"] for note in json.loads(notes("ls", "--json").out)] == ["kept"]
    notes("logout")
    assert rig.server.sql("SELECT count(*) FROM logins") == [(0,)]
    notes("ls", code=1)


def test_a_refused_registration_voids_its_code(rig, notes):
    options = ("--server", rig.server.invite_link(), "--password-stdin")
    refused = notes("register", USERNAME.upper(), *options, stdin=PASSWORD, code=1)
    assert "void" in refused.err and "taken" in refused.err
