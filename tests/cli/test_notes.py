import json
import re
from pathlib import Path

import pytest
import typer
from starlette.responses import JSONResponse

from sealed_notes.cli import build_app
from tests.support import forms
from tests.support.process import run_notes

pytestmark = pytest.mark.usefixtures("client")


def titles(outcome):
    return {note["title"] for note in json.loads(outcome.out)}


def test_cat_prints_exactly_what_add_read(notes):
    body = "\ufeff[bold]one\r\n\ttwo \x1b[0m 東京"
    note_id = notes("add", "--title", "T", stdin=body).out
    assert re.fullmatch(r"[0-9a-f]{32}\n", note_id)
    assert notes("cat", note_id[:6]) == (0, body, "")
    assert "UTF-8" in notes("add", stdin=b"caf\xe9", code=1).err
    assert notes("cat", "nothing", code=1) == (1, "", "Error: There is no note “nothing”.\n")


def test_ls_and_search_follow_flags_and_the_trash(notes, client):
    ids = {title: client.add(title, "résumé").id for title in ("pinned", "starred", "archived", "trashed")}
    for command, title in zip(("pin", "star", "archive", "rm"), ids, strict=True):
        notes(command, ids[title])
    assert titles(notes("ls", "--json")) == {"pinned", "starred"}
    assert titles(notes("search", "RESUME", "--json")) == {"pinned", "starred", "archived"}
    assert titles(notes("search", "resume", "trash", "--all", "--json")) == {"trashed"}
    listed = json.loads(notes("ls", "--all", "--json").out)
    assert {note["id"]: [state for state in ids if note[state]] for note in listed} == {
        ids[t]: [t] for t in ids
    }
    assert re.match(rf"{ids['pinned']}  [\d-]{{10}}  pinned  \(pinned\)\n", notes("ls").out)
    for command, title in zip(("unpin", "unstar", "unarchive", "untrash"), ids, strict=True):
        notes(command, ids[title])
    assert not any(getattr(note, state) for note in client.notes() for state in ids)
    notes("rm", "--forever", ids["pinned"], "nothing", code=1)
    assert len(client.notes()) == 4
    notes("rm", "--forever", *ids.values())
    assert notes("ls", "--all", "--json").out == "[]\n"


def test_titles_and_messages_stay_text(rig, notes, client):
    title = "[red]a[/red] :smile: \x1b]0;b\x07\x9b2J\u202e\nc\ud83d"
    client.add(title, folder=client.add_folder(title))
    rig.wire.fail("/api/items", JSONResponse({"error": "disk_full", "message": title[:-1]}, 507))
    for shown in (
        notes("add", "-t", title, code=1).err,
        notes("ls").out,
        notes("folder", "ls").out,
        notes("drafts").out,
    ):
        assert "[red]a[/red] :smile: " in shown
        assert shown.replace("\n", "").isprintable() and "\nc" not in shown
    assert titles(notes("ls", "--json")) == {title}


def test_folders(notes, client):
    folder_id = notes("folder", "add", "Work/Plans").out
    assert notes("folder", "add", "/work/plans/").out == folder_id
    note_id = notes("add", "-t", "inside", "--folder", "Work/Plans").out.strip()
    notes("add", "-t", "outside")
    notes("add", "-t", "nowhere", "--folder", "Play", code=1)
    assert titles(notes("ls", "--folder", "Work", "--json")) == {"inside"}
    assert "itself" in notes("folder", "move", "Work", "--to", "Work/Plans", code=1).err
    notes("folder", "move", folder_id[:8], "--to", "/")
    notes("folder", "rename", "Plans", "Ideas")
    notes("move", note_id, "--to", "Work")
    assert client.get(note_id).folder_id == client.folder("Work").id
    notes("folder", "rm", "Work")
    assert [folder["path"] for folder in json.loads(notes("folder", "ls", "--json").out)] == ["Ideas"]
    assert len(client.notes()) == 2


def test_import_and_export_report_what_they_left(notes, client, tmp_path):
    source, out = tmp_path / "in", tmp_path / "out"
    source.mkdir()
    (source / "good.md").write_text("---\ndate: 01/02/2024\n---\n![[picture.png]] ![[gone.png]]")
    (source / "picture.png").touch()
    legacy = tmp_path / "legacy.txt"
    legacy.write_bytes(b"caf\xe9")
    said = notes("import", source).err
    assert "“gone.png” is missing" in said and "ambiguous" in said and "1 note and 1 attachment." in said
    assert "Imported 0 notes. Passed over 1 note" in notes("import", source).err
    failed = notes("import", legacy, tmp_path / "missing.md", code=1).err
    assert "--encoding" in failed and "missing.md" in failed and "Imported 0 notes. 2 failed." in failed
    assert "no text encoding" in notes("import", legacy, "--encoding", "rot13", code=1).err
    notes("import", legacy, "--encoding", "cp1252")
    client.trash(client.search("café")[0])
    assert "Exported 1 note " in notes("export", tmp_path / "some", "--no-trash").err
    assert "Exported 2 notes and 1 attachment." in notes("export", out).err
    assert (out / "legacy.md").read_bytes().endswith("---\ncafé".encode())
    (out / "good.md").write_text("changed by hand")
    assert "good (2).md" in notes("export", out).err


def test_file_names_survive_an_ascii_locale(client, home, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/東京.md").write_text("text")
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": 0, "PYTHONCOERCECLOCALE": 0}
    for command, folder in (("import", "in"), ("export", "out")):
        assert run_notes(command, tmp_path / folder, home=home, **ascii_locale).returncode == 0
    assert (client.notes()[0].title, (tmp_path / "out/東京.md").read_text()[-4:]) == ("東京", "text")


def test_a_bad_row_is_a_warning_until_it_is_mended(rig, notes, client, tmp_path):
    note = client.add("Title", "good")
    client.sync()
    unseen = rig.device().add("unseen")
    for each in (note, unseen):
        rig.tamper(each, content=forms.box(285))
    shown = notes("cat", note.id)
    assert shown.out == "good" and f"{note.id} is damaged or forged" in shown.err
    assert f"{unseen.id}: the server's copy is in doubt" in notes("export", tmp_path / "out", code=1).err
    assert "--force" in notes("logout", code=1).err
    assert note.id not in notes("sync", "--repair", code=1).err
    notes("rm", "--forever", unseen.id)
    assert notes("sync", "--full").err == "Up to date.\n"


def test_every_command_has_help_and_is_in_the_manual(notes):
    manual = Path(__file__).parents[2].joinpath("docs/cli.md").read_text()
    for name, command in typer.main.get_command(build_app()).commands.items():
        assert command.help.split()[0] in notes(name, "--help").out
        assert command.rich_help_panel == "Run a server" or re.search(rf"`(notes )?{name}\b", manual), name
