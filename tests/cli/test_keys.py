from tests.client.rig import NEW_PASSWORD, PASSWORD


def test_rotate(notes, client):
    note = client.add("Title", "body")
    assert "version 2" in notes("keys", "rotate", "--password-stdin", stdin=PASSWORD).err
    assert notes("cat", note.id).out == "body"


def test_replace(notes, client, rig):
    note = client.add("Title", "body")
    outcome = notes("keys", "replace", "--password-stdin", stdin=f"{PASSWORD}\n{NEW_PASSWORD}\n")
    assert (len(outcome.out.strip()), "Everything is under new keys" in outcome.err) == (39, True)
    assert notes("cat", note.id).out == "body"
    assert rig.server.sql("SELECT version, due FROM key_sets") == [(3, False)]
    assert "stays the same" in notes("keys", "replace", "--password-stdin", stdin=NEW_PASSWORD).err
