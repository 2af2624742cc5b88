from tests.client.rig import PASSWORD


def test_rotate(notes, client):
    note = client.add("Title", "body")
    assert "version 2" in notes("keys", "rotate", "--password-stdin", stdin=PASSWORD).err
    assert notes("cat", note.id).out == "body"
