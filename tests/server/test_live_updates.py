"""GET /api/events."""

import threading
from contextlib import ExitStack, closing, contextmanager

import pytest

from sealed_notes.server.live import watcher
from sealed_notes.server.logins.service import ACCESS_LIFETIME
from tests.support import forms
from tests.support.cast import Person, refusal


@contextmanager
def listening(person):
    """Gives the counters as they come. Silence for less than a heartbeat's interval is a failure."""
    with closing(person.get("/api/events", stream=True, timeout=15)) as reply:
        assert reply.status_code == 200
        assert reply.headers["content-type"].startswith("text/event-stream")
        assert (reply.headers["x-accel-buffering"], reply.headers["cache-control"]) == ("no", "no-store")
        yield (int(line.removeprefix("data: ")) for line in reply.iter_lines() if line)


def test_tells_only_the_owner_of_a_change_made_through_another_server(server, start_server, owner, stranger):
    far = Person(start_server(home=server.home, database_url=server.settings.database_url))
    far.cookies = owner.cookies
    with far.http, listening(far) as mine, listening(stranger) as theirs:
        assert (next(mine), next(theirs)) == (owner.sync().cursor, stranger.sync().cursor)
        owner.store(forms.note())
        assert next(mine) == owner.sync().cursor
        server.clock.advance(1000)
        stranger.store(forms.note())
        assert next(theirs) == stranger.sync().cursor != owner.sync().cursor


def test_ends_with_the_login_and_with_the_access_token(server, cast, owner):
    other = cast.other_device(owner)
    with listening(owner) as staying, listening(other) as leaving:
        assert next(staying) == next(leaving)
        other.post("/api/auth/logout")
        assert list(leaving) == []
        server.clock.advance(ACCESS_LIFETIME - 1)
        owner.store(forms.note())
        assert next(staying) == owner.sync().cursor
        server.clock.advance(1)
        assert list(staying) == []


@pytest.mark.sqlite_only
def test_repeats_the_counter_as_a_heartbeat(owner, monkeypatch):
    monkeypatch.setattr(watcher, "HEARTBEAT_SECONDS", 0.05)
    with listening(owner) as counters:
        assert [next(counters) for _ in range(3)] == [owner.sync().cursor] * 3


@pytest.mark.sqlite_only
def test_bounds_an_accounts_streams_which_hold_no_threads(owner, stranger):
    with ExitStack() as streams:
        threads = threading.active_count()
        for _ in range(watcher.STREAMS_PER_ACCOUNT - 1):
            streams.enter_context(listening(owner))
        assert threading.active_count() < threads + 8
        with listening(owner), closing(owner.get("/api/events", stream=True)) as refused:
            assert refused.status_code == 429
            refused.read()
            assert refusal(refused) == (429, "too_many_streams")
        with listening(stranger) as counters:
            assert next(counters) == stranger.sync().cursor
        with listening(owner) as counters:
            assert next(counters) == owner.sync().cursor


@pytest.mark.sqlite_only
def test_does_not_hold_up_shutdown(server, owner, caplog):
    with listening(owner) as counters:
        next(counters)
        server.stop()
    assert "graceful shutdown exceeded" not in caplog.text


@pytest.mark.sqlite_only
def test_the_document_says_that_a_refusal_is_json(visitor):
    replies = visitor.get("/api/openapi.json").json()["paths"]["/api/events"]["get"]["responses"]
    assert list(replies["200"]["content"]) == ["text/event-stream"]
    assert list(replies["default"]["content"]) == [visitor.get("/api/events").headers["content-type"]]
