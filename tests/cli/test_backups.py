"""export --encrypted, decrypt, and importing a backup."""

import io
import secrets
import zipfile

import pytest

from sealed_notes import Client
from sealed_notes.client.crypto.backup import BackupWriter
from sealed_notes.protocol.accounts import Session
from sealed_notes.protocol.limits import CHUNK_BYTES
from tests.client.rig import NEW_PASSWORD, PASSWORD, RECOVERY_CODE
from tests.support.canary import files_under, leaks
from tests.vectors.shared import MASTER_KEY

PICTURE = secrets.token_bytes(2 * CHUNK_BYTES + 5)
SEALED_CHUNK = CHUNK_BYTES + 29


@pytest.fixture
def backup(notes, client, tmp_path):
    (tmp_path / "canary-picture.png").write_bytes(PICTURE)
    note = client.add("Canary title", "canary body", folder=client.add_folder("Canary folder"), tags=["tag"])
    client.attach(note, tmp_path / "canary-picture.png")
    notes("export", "--encrypted", tmp_path / "backup")
    return tmp_path / "backup"


def relative(folder):
    return {name.removeprefix(str(folder)): data for name, data in files_under(folder).items()}


def test_opens_as_the_markdown_export_with_either_secret_and_no_server(notes, rig, backup, tmp_path):
    assert (
        leaks(
            ["Canary title", "Canary folder", "canary-picture", PICTURE[:32]], {"backup": backup.read_bytes()}
        )
        == []
    )
    assert "exists" in notes("export", "--encrypted", backup, code=1).err
    notes("export", tmp_path / "plain")
    rig.server.stop()
    assert (
        "neither"
        in notes("decrypt", backup, tmp_path / "none", "--password-stdin", stdin=NEW_PASSWORD, code=1).err
    )
    for name, secret in (("by password", PASSWORD), ("by code", RECOVERY_CODE.lower())):
        notes("decrypt", backup, tmp_path / name, "--password-stdin", stdin=secret)
        assert relative(tmp_path / name) == relative(tmp_path / "plain")
    assert PICTURE in files_under(tmp_path / "by code").values()
    assert (
        "not empty"
        in notes("decrypt", backup, tmp_path / "plain", "--password-stdin", stdin=PASSWORD, code=1).err
    )


def test_a_cut_off_or_altered_file_yields_nothing(notes, backup, tmp_path):
    good = backup.read_bytes()
    start = good.index(b"}\n") + 2
    header, first, second = (
        good[:start],
        good[start:][:SEALED_CHUNK],
        good[start + SEALED_CHUNK :][:SEALED_CHUNK],
    )
    for bad, complaint in [
        (good[:-1], "cut off"),
        (header + first + second, "cut off"),
        (header, "cut off"),
        (good[:60], "cut off"),
        (good + b"more", "altered"),
        (header + second + first + good[start + 2 * SEALED_CHUNK :], "altered"),
        (good[:-100] + bytes([good[-100] ^ 1]) + good[-99:], "altered"),
        (good.replace(b'"created":1', b'"created":2', 1), "altered"),
        (good.replace(b"65536", b"65535", 1), "altered"),
        (good.replace(b"backup/1", b"backup/2", 1), "Upgrade"),
        (b"", "not an encrypted backup"),
    ]:
        backup.write_bytes(bad)
        outcome = notes("decrypt", backup, tmp_path / "out", "--password-stdin", stdin=RECOVERY_CODE, code=1)
        assert (complaint in outcome.err, (tmp_path / "out").exists()) == (True, False), outcome.err


def test_a_bad_zip_inside_a_sound_seal_yields_nothing(notes, rig, tmp_path):
    session = Session(**rig.person().get("/api/auth/session").json())
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("first.md", "first text")
        archive.writestr("second.md", "second text")
    good = buffer.getvalue()
    flags = good.rindex(b"PK\1\2") + 8
    for bad in [
        good.replace(b"second text", b"other words"),
        good[:flags] + b"\1" + good[flags + 1 :],  # It has a password.
        good[: flags + 2] + b"\x08" + good[flags + 3 :],  # It is deflated.
    ]:
        with (tmp_path / "backup").open("wb") as file:
            writer = BackupWriter(file, session, MASTER_KEY, 0)
            writer.write(bad)
            writer.finish()
        arguments = ("decrypt", tmp_path / "backup", tmp_path / "out", "--password-stdin")
        assert "no export" in notes(*arguments, stdin=RECOVERY_CODE, code=1).err
        assert list(tmp_path.glob("out/*")) == []


def test_imports_into_another_server(notes, client, backup, home, start_server):
    (original,) = client.notes()
    with Client.register(
        start_server().url, "other", NEW_PASSWORD, save_recovery_code=len, home=home
    ) as other:
        notes("import", backup, "--password-stdin", stdin=RECOVERY_CODE)
        (note,) = other.notes()
        assert (note.title, note.body, note.tags, note.created) == (
            original.title,
            original.body,
            original.tags,
            original.created,
        )
        assert b"".join(other.read_attachment(note.attachments[0])) == PICTURE
