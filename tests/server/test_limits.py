import http.client
import json
from contextlib import closing
from functools import partial

import pytest

from sealed_notes.protocol.fields import BOX_OVERHEAD
from sealed_notes.protocol.items import MSGPACK
from sealed_notes.protocol.limits import MIB
from tests.support.cast import outcomes, refusal
from tests.support.forms import edit, folder, note, tombstone
from tests.support.races import race


def assert_limit(reply, status, code, citation):
    assert refusal(reply) == (status, code)
    assert citation in reply.json()["message"]


def test_a_note_may_have_10_mib(owner):
    assert owner.get("/api/config").json()["limits"] == {
        "attachment_bytes": 1024**3,
        "note_bytes": 10 * MIB,
        "request_bytes": 13 * MIB,
        "items": 150_000,
        "folder_depth": 64,
    }
    largest = owner.store(note(10 * MIB + BOX_OVERHEAD))
    reply = owner.write(edit(largest, 10 * MIB + BOX_OVERHEAD + 1))
    assert_limit(reply, 413, "note_too_large", "NOTES_MAX_NOTE_BYTES is 10485760")
    assert owner.row(largest).content == largest["content"]


@pytest.mark.sqlite_only
@pytest.mark.settings(max_note_bytes=1024, max_request_bytes=20_000)
def test_refuses_a_large_request_before_it_has_arrived(server, owner):
    cookie = "; ".join(f"{name}={value}" for name, value in owner.cookies.items())
    signed = {"origin": server.url, "cookie": cookie, "x-csrf-token": owner.cookies["notes_csrf"]}
    declared = {"content-length": "20001"}, b""
    unfinished = {"transfer-encoding": "chunked"}, (b"2710\r\n" + b" " * 10_000 + b"\r\n") * 3
    for path, content_type in (("/api/items", MSGPACK), ("/api/auth/login", "application/json")):
        for framing, start in (declared, unfinished):
            with closing(http.client.HTTPConnection("localhost", server.port, timeout=20)) as connection:
                connection.request("POST", path, start, signed | framing | {"content-type": content_type})
                reply = connection.getresponse()
                problem = json.load(reply)
            assert (reply.status, problem["error"]) == (413, "request_too_large")
            assert "NOTES_MAX_REQUEST_BYTES is 20000" in problem["message"]
    at_the_limit = owner.post("/api/items", content=bytes(20_000), headers={"content-type": MSGPACK})
    assert refusal(at_the_limit) == (422, "invalid_request")


@pytest.mark.sqlite_only
def test_json_and_batches_have_caps_of_their_own(owner):
    reply = owner.post("/api/auth/prelogin", {"username": "a", "padding": " " * MIB})
    assert_limit(reply, 413, "request_too_large", "262144")
    assert_limit(owner.write(*(note() for _ in range(1001))), 422, "invalid_request", "1000")
    assert refusal(owner.write(note(unknown=[[[]] * 1000] * 40))) == (422, "invalid_request")
    notes = owner.store(*(note(unknown="ignored") for _ in range(1000)))
    assert owner.flag(*notes).status_code == 204


@pytest.mark.settings(max_items=3)
def test_counts_live_items_only(server, owner, stranger):
    a, b, c = owner.store(note(), note(), folder())
    assert_limit(owner.write(edit(a), note()), 507, "too_many_items", "NOTES_MAX_ITEMS is 3")
    assert owner.row(a).revision == 1
    stranger.store(note())
    gone, _ = owner.store(tombstone(a), note())
    assert refusal(owner.write(edit(gone, kind="note", wrapped_key=a["wrapped_key"]))) == (
        507,
        "too_many_items",
    )
    server.restart(max_items=1)
    owner.store(edit(b), tombstone(c))


@pytest.mark.settings(quota_bytes=1000)
def test_full_account_can_still_shorten_and_delete(server, owner):
    large, small, other = owner.store(note(800), note(100), note(100))
    assert_limit(owner.write(edit(small, 101)), 507, "quota_exceeded", "NOTES_QUOTA_BYTES is 1000")
    server.restart(quota_bytes=10)
    owner.store(edit(large, 700))
    owner.store(tombstone(small, 2000))
    for storage_in_disguise in (tombstone(other, 50_000), tombstone(note())):
        assert refusal(owner.write(storage_in_disguise)) == (507, "quota_exceeded")
    server.restart(quota_bytes=0)
    owner.store(note(50_000))


def test_what_a_full_account_may_do_pays_for_no_growth(server, owner):
    large, small, padded = owner.store(note(5000), note(100), note(3000))
    server.restart(quota_bytes=10)
    # The longer text stays in the history, so shortening has freed nothing.
    assert refusal(owner.write(edit(large, 3000), edit(small, 2000))) == (507, "quota_exceeded")
    # Deleting and reviving in turn would add this much each time.
    assert refusal(owner.write(tombstone(padded, 7000))) == (507, "quota_exceeded")


@pytest.mark.settings(quota_bytes=1000)
def test_concurrent_writes_share_one_quota(server, cast, owner):
    replies = race(server, "items", *(partial(cast.copy(owner).write, note(600)) for _ in range(2)))
    assert outcomes(replies) == [(200, None), (507, "quota_exceeded")]
