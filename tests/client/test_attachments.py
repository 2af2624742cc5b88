import io
import random

import pytest

from sealed_notes import errors
from sealed_notes.protocol.limits import CHUNK_BYTES
from tests.client.rig import after


def test_files_of_any_length_come_back(client):
    note = client.add("Files")
    for size in (0, 1, CHUNK_BYTES, 2 * CHUNK_BYTES + 1):
        data, told = random.Random(size).randbytes(size), {}
        note = client.attach(note, io.BytesIO(data), name="a.bin", progress=told.__setitem__)
        parts = list(client.read_attachment(note.attachments[-1]))
        assert (b"".join(parts), max(told)) == (data, size)
        assert all(len(part) <= CHUNK_BYTES for part in parts)
    assert note.attachments[0]._stored["key"] not in repr(note)


def test_a_link_joins_an_edit_made_meanwhile_and_carries_its_file(rig, client):
    note, other = client.add("Trip"), rig.device()
    rig.wire.fail("/api/items", after(lambda: other.update(note, body="theirs")))
    saved = client.attach(note, io.BytesIO(b"x"), name="a]\n.png")
    (picture,) = saved.attachments
    assert saved.body == f"theirs\n![a\\] .png](attachment:{picture.id})\n"
    assert client.update(client.add("Copy"), body=saved.body).attachments == (picture,)
    detached = client.detach(note, picture)
    assert (detached.body, detached.attachments) == ("theirs\n", ())


def test_saving_stays_in_the_folder_replaces_nothing_and_leaves_no_half_file(rig, client, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (file,) = client.attach(
        client.add("Files"), io.BytesIO(bytes(CHUNK_BYTES + 1)), name="../a.txt"
    ).attachments
    assert client.save_attachment(file, out) == out / "_.._a.txt"
    with pytest.raises(errors.InvalidInput, match="exists already"):
        client.save_attachment(file, out)

    async def first_chunk_again(app, scope, receive, send):
        await app(scope | {"path": scope["path"][:-1] + "0"}, receive, send)

    rig.wire.fail(f"/api/files/{file._stored['file']}/1", first_chunk_again)
    with pytest.raises(errors.DecryptionFailed, match=r"a\.txt"):
        client.save_attachment(file, out / "again")
    assert [each.name for each in out.iterdir()] == ["_.._a.txt"]


def test_a_rename_keeps_the_old_title_as_an_alias(client):
    note = client.add("")
    for title in ("One", "Two", "Three", "One"):
        note = client.update(note, title=title)
    assert client._vault.document(client._vault.entry(note.id))["aliases"] == ["Two", "Three"]
    with pytest.raises(TypeError, match="list of str"):
        client.update(note, tags="work")
