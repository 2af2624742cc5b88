"""What the rows of an honest client give away, and what the server must not take for a proof."""

from sealed_notes.client.crypto.recovery import new_recovery_code, recovery_verifier
from sealed_notes.protocol.fields import to_base64
from tests.client.rig import RECOVERY_CODE, USERNAME
from tests.support import forms
from tests.support.cast import refusal
from tests.vectors.shared import MASTER_KEY


def test_sizes_are_padded(rig, client):
    for length in (0, 20, 20_000, 20_020):
        client.add("Title", "x" * length)
    sizes = rig.server.sql("SELECT count(*) FROM items GROUP BY length(content)")
    assert sizes == [(2,), (2,)]


def test_the_server_neither_sees_nor_sets_the_trash(rig, client):
    trashed, edited = client.add("One"), client.add("Two")
    events = len(rig.server.events())
    client.trash(trashed)
    client.update(edited, body="more")
    one, two = rig.row(trashed), rig.row(edited)
    differing = {column for column in one if one[column] != two[column]}
    assert differing == {"id", "seq", "content_seq", "wrapped_key", "content"}
    assert len(rig.server.events()) == events

    rig.tamper(edited, flags=7, content=one["content"])
    assert [problem.id for problem in client.sync()] == [edited.id]
    assert [bool(client.get(note).trashed) for note in (trashed, edited)] == [True, False]


def test_the_master_key_alone_resets_no_account(rig):
    def reset(verifier):
        form = forms.reset(forms.registration(USERNAME)) | {"verifier": to_base64(verifier)}
        return refusal(rig.person().post("/api/auth/recovery/reset", form))

    for without_one in (
        MASTER_KEY,
        recovery_verifier(new_recovery_code(), MASTER_KEY),
        recovery_verifier(RECOVERY_CODE, bytes(32)),
    ):
        assert reset(without_one) == (401, "wrong_credentials")
    assert reset(recovery_verifier(RECOVERY_CODE, MASTER_KEY)) == (200, None)
