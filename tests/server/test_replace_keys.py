"""The server's half of replacing all keys."""

import msgpack
import pytest

from sealed_notes.protocol.fields import from_base64
from tests.server.test_history_and_files import kept, stored_files, upload
from tests.support import forms
from tests.support.canary import files_under
from tests.support.cast import refusal

KEYS = "/api/auth/keys"


def replace(person, **changes):
    return person.post(f"{KEYS}/replace", packed=forms.replacement(person) | changes)


def stale(person, *writes):
    return msgpack.unpackb(
        person.post(f"{KEYS}/renewals", packed={"key_version": 2, "writes": writes}).content
    )["stale"]


def stage(person, write, revision, **changes):
    return person.post(
        f"{KEYS}/renewals/version", packed=forms.renewed_version(write, revision, **changes)
    ).status_code


def test_the_first_step_voids_every_old_secret_and_login_at_once(cast, owner, visitor):
    note, gone = owner.store(forms.note(), forms.note())
    owner.store(forms.tombstone(gone))
    other = cast.other_device(owner)
    assert refusal(replace(owner, records=b"")) == (409, "items_changed")
    needs_key = forms.password_credential() | {"needs_key": True}
    assert refusal(replace(owner, password=needs_key)) == (422, "invalid_request")
    assert other.signed_in

    assert replace(owner).json()["renewals_left"] == 2
    assert owner.get(f"{KEYS}/renewals").json()["ids"] == sorted([note["id"], gone["id"]])
    assert (owner.signed_in, other.signed_in) == (True, False)
    assert visitor.post("/api/auth/login", forms.login(owner.account)).status_code == 401
    assert visitor.post("/api/auth/recovery/reset", forms.reset(owner.account)).status_code == 401


def test_a_note_and_its_history_change_keys_together_even_over_the_quota(server, owner):
    old_file = upload(owner)
    first = owner.store(forms.note(2000, files=[old_file]))
    note = owner.store(forms.edit(owner.store(forms.edit(first, 1000)), 300, files=[]))
    replace(owner)
    new_file, renewed = upload(owner), forms.edit(note, 400, wrapped_key=forms.box(61))
    server.restart(quota_bytes=1)

    assert stage(owner, renewed, 1, files=[new_file]) == 204
    assert stale(owner, renewed) == [note["id"]]
    assert stage(owner, renewed | {"wrapped_key": forms.box(61)}, 2) == 204
    assert stale(owner, renewed) == [note["id"]]
    assert owner.get(f"/api/items/{note['id']}/versions/1").content == first["content"]
    assert [stage(owner, renewed, 2, content=forms.box(9000)), stage(owner, renewed, 2, content=None)] == [
        422,
        204,
    ]
    assert stale(owner, renewed) == stale(owner, renewed) == []
    assert stale(owner, forms.edit(renewed)) == [note["id"]]

    assert owner.post(f"{KEYS}/renewals/finish").json() == {"left": 0, "ids": [], "with_history": []}
    assert (kept(owner, note), stored_files(server)) == ([1], {new_file})
    assert owner.get(f"/api/items/{note['id']}/versions/1").content != first["content"]
    assert len(server.events("crypto.replacement.complete")) == 1


@pytest.mark.sqlite_only
def test_no_old_ciphertext_stays_in_the_database_files(server, owner):
    note = owner.store(forms.note())
    session = owner.get("/api/auth/session").json()
    replace(owner)
    stale(owner, forms.edit(note, wrapped_key=forms.box(61)))
    owner.post(f"{KEYS}/renewals/finish")
    on_disk = b"".join(files_under(server.home).values())
    assert not any(
        old in on_disk for old in (note["content"], note["wrapped_key"], from_base64(session["envelope"]))
    )
