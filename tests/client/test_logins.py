import json
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from anyio import to_thread
from starlette.responses import JSONResponse, PlainTextResponse

from sealed_notes import Client, errors
from sealed_notes.protocol.clock import DAY, HOUR
from tests.client.rig import Rig, after, lose_reply, swap_reply

REFRESH = "/api/auth/refresh"

ADD_A_NOTE = "import sys; from sealed_notes import Client; Client.resume(sys.argv[1]).add('parallel')"


def test_parallel_processes_refresh_once(rig, client, home):
    def until_all_hold_expired_tokens():
        deadline = time.monotonic() + 90
        while sum(sent.reply_bytes > 0 for sent in rig.wire.to("/api/auth/session")) < 5:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    rig.server.clock.advance(HOUR)
    rig.wire.log.clear()
    rig.wire.fail(REFRESH, after(until_all_hold_expired_tokens))
    command = [sys.executable, "-c", ADD_A_NOTE, home]
    processes = [rig.enter_context(subprocess.Popen(command)) for _ in range(5)]
    assert [process.wait() for process in processes] == [0] * 5
    assert (len(client.notes()), len(rig.wire.to(REFRESH))) == (5, 1)


def test_a_parallel_save_does_not_look_like_a_rollback(rig, client, home):
    note = client.add("Title", "one")
    with Client.resume(home) as other, ThreadPoolExecutor() as pool:

        async def overtaken(app, scope, receive, send):
            async def late(message):
                if message["type"] == "http.response.start":
                    # The save has to wait its turn, so this wait runs out.
                    await to_thread.run_sync(wait, [pool.submit(other.update, note, body="two")], 1)
                await send(message)

            await app(scope, receive, late)

        rig.wire.fail("/api/sync", overtaken)
        assert client.sync() == []
    assert client.get(note).body == "two"


def test_tokens_that_another_command_left_may_have_expired_too(rig, client, home):
    rig.server.clock.advance(HOUR)
    Client.resume(home).close()
    rig.server.clock.advance(HOUR)
    assert client.notes() == []
    assert {sent.request.url.path for sent in rig.wire.log if "notes_refresh" in sent.request.cookies} == {
        REFRESH
    }


@pytest.mark.parametrize(
    "faults",
    [
        [lose_reply] * 2,
        [swap_reply(PlainTextResponse("Bad gateway", 502))] * 2,
        [PlainTextResponse("Gateway timeout", 504)] * 2,
        [JSONResponse({"error": "rate_limited", "message": "Wait."}, 429)],
    ],
)
def test_a_refresh_that_fails_signs_nobody_out(rig, client, home, faults):
    rig.server.clock.advance(HOUR)
    rig.wire.fail(REFRESH, *faults)
    with pytest.raises((errors.Refused, errors.ConnectionFailed)):
        client.notes()
    rig.server.clock.advance(HOUR)
    with Client.resume(home) as later:
        assert (later.notes(), rig.server.events("auth.refresh")) == ([], [])
    assert json.loads((home / "client/login.json").read_text())["refresh_attempt"] is None


@pytest.mark.settings(rate_refresh="1/day")
def test_the_rate_limit_on_refresh_signs_nobody_out(rig, client, home):
    note = client.add("Title", "kept")
    rig.server.clock.advance(HOUR)
    client.sync()
    rig.server.clock.advance(HOUR)
    for attempt in (client.sync, lambda: Client.resume(home)):
        with pytest.raises(errors.Refused, match="Try again in") as caught:
            attempt()
        assert caught.value.code == "rate_limited"
    rig.server.clock.advance(DAY)
    with Client.resume(home) as later:
        assert later.get(note).body == "kept"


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
