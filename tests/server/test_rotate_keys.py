"""The server's half of a key rotation."""

import pytest

from sealed_notes.protocol.clock import DAY
from sealed_notes.protocol.protection import KEY_RECORD_BYTES
from tests.support import forms
from tests.support.cast import refusal
from tests.support.races import race

ROTATE = "/api/auth/keys/rotate"


def state(person):
    return person.sync(), person.get("/api/auth/session").json()


def test_rewraps_every_key_and_sends_no_content_again(server, owner, visitor):
    note, folder, gone = owner.store(forms.note(), forms.folder(), forms.note())
    owner.store(forms.tombstone(gone))
    cursor = owner.sync().cursor
    rotation = forms.rotation(owner)
    assert owner.post(ROTATE, packed=rotation).json()["key_set"] == rotation["key_set"]

    rows = owner.sync(cursor, cursor).rows
    assert b"".join(sorted(bytes.fromhex(row.id) + row.wrapped_key for row in rows)) == rotation["records"]
    assert {(row.id, row.key_version, row.revision, row.content) for row in rows} == {
        (item["id"], 2, 1, None) for item in (note, folder)
    }
    assert owner.row(note).content == note["content"]
    assert server.sql("SELECT version FROM key_sets") == [(2,)]
    salted = owner.account | {"password": rotation["password"]["credential"]}
    assert visitor.post("/api/auth/login", forms.login(salted)).status_code == 200

    assert refusal(owner.write(forms.edit(note))) == (409, "key_version_mismatch")
    assert server.sql("SELECT event_type FROM logs ORDER BY position DESC LIMIT 1") == [
        ("notes.key_version.mismatch",)
    ]
    assert visitor.post("/api/auth/recovery/reset", forms.reset(owner.account)).status_code == 200


def test_keeps_the_order_of_changes(owner):
    notes = owner.store(*(forms.note() for _ in range(20)))
    owner.post(ROTATE, packed=forms.rotation(owner) | {"password": None}).raise_for_status()
    assert [row.id for row in owner.sync().rows] == [note["id"] for note in notes]


def test_is_refused_whole_unless_it_covers_exactly_the_current_items(owner):
    note, _ = owner.store(forms.note(), forms.note())

    def refused(rotation):
        before = state(owner)
        reply = owner.post(ROTATE, packed=rotation)
        assert state(owner) == before
        return refusal(reply)

    good = forms.rotation(owner)
    one, two = good["records"][:KEY_RECORD_BYTES], good["records"][KEY_RECORD_BYTES:]
    extra = bytes(KEY_RECORD_BYTES)
    for records in (b"", one, one + one, two + one, one + two + two, one + two + extra, one + two[:-1]):
        assert refused(good | {"records": records}) == (409, "items_changed")
    for version in (1, 3):
        assert refused(good | {"key_set": forms.key_set(version)}) == (409, "key_version_mismatch")
    other_password = good["password"] | {"replaces_envelope": forms.box(61)}
    assert refused(good | {"password": other_password}) == (409, "password_changed")

    deleted = owner.store(forms.tombstone(note))
    owner.store(forms.edit(deleted, kind="note", wrapped_key=forms.box(61)))
    assert refused(good) == (409, "items_changed")


def test_a_note_created_during_it_is_never_left_under_a_deleted_key(server, cast, owner):
    rotation, other = forms.rotation(owner) | {"password": None}, cast.other_device(owner)
    replies = race(
        server, "vaults", lambda: owner.post(ROTATE, packed=rotation), lambda: other.write(forms.note())
    )
    assert sorted(reply.status_code for reply in replies) == [200, 409]


@pytest.mark.parametrize(("early", "due"), [(1, False), (0, True)])
def test_falls_due_after_90_days(server, cast, owner, early, due):
    server.clock.advance(90 * DAY - early)
    device = cast.other_device(owner)
    assert state(device)[1]["rotation_due"] is due
    assert (
        device.post(ROTATE, packed=forms.rotation(device) | {"password": None}).json()["rotation_due"]
        is False
    )
