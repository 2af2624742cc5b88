import json
import shutil
import subprocess
import sys

import pytest
from starlette.responses import JSONResponse, PlainTextResponse

from sealed_notes import Client, errors
from sealed_notes.protocol.clock import DAY, HOUR
from tests.client.rig import Rig, lose_reply

REFRESH = "/api/auth/refresh"

# Each process has read the same expired tokens before any of them is let go.
WAKE_TOGETHER = """
import sys
from sealed_notes import Client
client = Client.resume(sys.argv[1])
print("ready", flush=True)
sys.stdin.read()
for _ in range(3):
    client.add("parallel")
    assert client.sync() == []
"""


def test_parallel_processes_refresh_once_and_see_no_rollback(rig, client, home):
    command = [sys.executable, "-c", WAKE_TOGETHER, home]
    processes = [
        rig.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        for _ in range(5)
    ]
    assert [process.stdout.readline() for process in processes] == [b"ready\n"] * 5
    rig.server.clock.advance(HOUR)
    for process in processes:
        process.stdin.close()
    assert [process.wait() for process in processes] == [0] * 5
    assert len(rig.wire.to(REFRESH)) == 1
    assert len(client.notes()) == 15


def test_tokens_that_another_command_left_may_have_expired_too(rig, client, home):
    rig.server.clock.advance(HOUR)
    Client.resume(home).close()
    rig.server.clock.advance(HOUR)
    assert client.notes() == []
    assert {sent.request.url.path for sent in rig.wire.log if "notes_refresh" in sent.request.cookies} == {
        REFRESH
    }


def test_a_lost_refresh_reply_leads_to_no_replay(rig, client, home):
    rig.server.clock.advance(HOUR)
    rig.wire.fail(REFRESH, lose_reply)
    with pytest.raises(errors.ConnectionFailed):
        client.notes()
    with pytest.raises(errors.NotSignedIn):
        Client.resume(home)
    assert len(rig.wire.to(REFRESH)) == 1


@pytest.mark.parametrize(
    "busy",
    [JSONResponse({"error": "rate_limited", "message": "Wait."}, 429), PlainTextResponse("Bad gateway", 502)],
)
def test_a_busy_server_signs_nobody_out(rig, client, busy):
    rig.server.clock.advance(HOUR)
    rig.wire.fail(REFRESH, busy)
    with pytest.raises((errors.Refused, errors.ConnectionFailed)):
        client.notes()
    assert client.notes() == []


def test_a_login_ends_after_a_month_away(rig, client, home):
    rig.server.clock.advance(31 * DAY)
    with pytest.raises(errors.NotSignedIn, match="notes login"):
        Client.resume(home)


def test_another_servers_tokens_are_never_sent(rig, client, home, start_server):
    with Rig(start_server) as other:
        other.device(home)
        theirs = json.loads((home / "client/login.json").read_text())["cookies"]
        with pytest.raises(errors.NotSignedIn):
            client.notes()
        client.logout()
        Client.resume(home).close()
    assert not any(theirs["notes_access"] in sent.request.cookies.values() for sent in rig.wire.log)


def test_logout_clears_the_device_and_kills_a_copy_of_it(client, home, tmp_path):
    client.add("note")
    shutil.copytree(home, tmp_path / "stolen")
    assert client.logout() is True
    assert {path.suffix for path in (home / "client").iterdir()} <= {".lock"}
    for folder in (home, tmp_path / "stolen"):
        with pytest.raises(errors.NotSignedIn):
            Client.resume(folder)


def test_logout_keeps_unsent_text_unless_forced_and_needs_no_server(rig, client, home):
    client.keep_draft("title", "body")
    with pytest.raises(errors.WouldLoseText):
        client.logout()
    assert [draft.body for draft in rig.device(home).drafts()] == ["body"]
    rig.server.stop()
    assert client.logout(force=True) is False
    assert not (home / "client/login.json").exists()


def test_damaged_or_newer_files_are_named_and_left_alone(rig, client, home):
    client.add("note")
    client.close()
    (cache,) = (home / "client").glob("*.db")
    cache.write_bytes(b"not a database" * 100)
    with pytest.raises(errors.StorageFailed, match=cache.name):
        Client.resume(home)
    cache.unlink()
    login = home / "client/login.json"
    login.write_text(json.dumps(json.loads(login.read_text()) | {"format": 2}))
    with pytest.raises(errors.StorageFailed, match="newer release"):
        Client.resume(home)
    assert len(rig.device(home).notes()) == 1
