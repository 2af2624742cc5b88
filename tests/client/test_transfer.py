import codecs
import json
import os
import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from sealed_notes import errors
from sealed_notes.client.transfer.file_names import safe_name
from sealed_notes.client.transfer.text_files import decode_text
from tests.support.folders import read_files, write_files

TEXT = "# Café 東京\n\nline\n"


def bodies(root):
    return {
        name: data.split(b"---\n", 2)[2] for name, data in read_files(root).items() if name.endswith(".md")
    }


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_marks_and_line_ends_make_no_difference(encoding, newline):
    assert decode_text(("\ufeff" + TEXT.replace("\n", newline)).encode(encoding)) == TEXT


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_an_unmarked_encoding_is_asked_for_and_never_guessed(encoding):
    with pytest.raises(errors.InvalidInput, match=f"--encoding {encoding}"):
        decode_text("café".encode(encoding))
    assert decode_text("café".encode(encoding), encoding) == decode_text("café".encode(), encoding) == "café"


@pytest.mark.settings(max_note_bytes=2048, max_folder_depth=3)
def test_whatever_is_skipped_is_named_and_the_rest_comes_in(client, tmp_path):
    good = {"Cafe\u0301/v1.2.MD": TEXT.encode(), "empty.txt": b"", "a/b/deep.markdown": b"x"}
    passed_over = {".hidden.md": b"x", ".git/config.md": b"x"}
    failing = {"legacy.md": b"caf\xe9", "binary.md": b"\0\1", "cut.md": codecs.BOM_UTF16_LE + b"a"}
    failing |= {
        "large.md": b"x" * 2000,
        "huge.md": b"x" * 9000,
        "a/b/c/deeper.md": b"x",
        os.fsdecode(b"\xff.md"): b"x",
    }
    source = write_files(tmp_path / "in", good | passed_over | failing)
    (source / "loop").symlink_to(source)
    os.mkfifo(source / "pipe.md")
    os.utime(source / "empty.txt", (1e9, 1e9))
    into = client.add_folder("Into")
    client.add_folder("a", parent=into)
    report = client.import_files(source, folder=into)
    skipped = {str(each.path.relative_to(source)): each.failed for each in report.skipped if each.reason}
    harmless = [".hidden.md", ".git", "loop", "pipe.md"]
    assert skipped == dict.fromkeys(harmless, False) | dict.fromkeys(failing, True)
    places = {note.title: client.folder(note.folder_id).path[1:] for note in client.notes()}
    assert places == {"v1.2": ("Caf\u00e9",), "empty": (), "deep": ("a", "b")}
    assert (len(client.folders()), client.search("empty")[0].modified.timestamp()) == (4, 1e9)
    (source / "picture.png").touch()
    for path in (source / "picture.png", source / "missing.md"):
        with pytest.raises(errors.InvalidInput, match=path.name):
            client.import_files(path)


@pytest.mark.settings(max_note_bytes=8192, max_request_bytes=16384, max_items=5)
def test_an_import_that_stops_says_what_came_in(client, tmp_path):
    report = client.import_files(write_files(tmp_path / "in", {f"{n}.md": b"x" * 6000 for n in range(8)}))
    left = [each.path.stem for each in report.skipped if each.failed and "NOTES_MAX_ITEMS" in each.reason]
    arrived = [note.title for note in client.notes()]
    assert (report.notes, len(arrived), sorted(arrived + left)) == (4, 4, list("01234567"))


def test_more_notes_than_fit_a_batch_or_a_page(rig, client, tmp_path):
    files = {f"{n % 3}/{n}.md": json.dumps(n).encode() for n in range(2100)}
    steps = []
    client.import_files(write_files(tmp_path / "in", files), progress=lambda *step: steps.append(step))
    assert steps[-1] == (2100, 2100)
    client.set_flag(*client.notes(), flag="archived")
    fresh = rig.device()
    assert all(note.archived for note in fresh.notes())
    fresh.export_files(tmp_path / "out")
    assert bodies(tmp_path / "out") == files


@settings(derandomize=True, max_examples=200, database=None, deadline=None)
@given(st.text(st.sampled_from("./\\ :\0\ncon1é") | st.characters(), max_size=300))
@example("CON")
@example("com1.txt")
@example("nul .x")
@example("..")
@example("語" * 200)
def test_any_title_gives_a_portable_name(title):
    name = safe_name(title)
    assert 0 < len(name.encode()) < 200 and name[0] != "." and name[-1] not in ". "
    assert not re.search(r'[\x00-\x1f<>:"/\\|?*]', name)
    assert name.split(".")[0].strip().upper() not in {"CON", "NUL", "COM1"}


def test_export_keeps_every_note_apart_and_inside(client, tmp_path):
    titles = ["Plan", "plan", "plan (2)", "\u00e9", "e\u0301", "../../escape", "", "AUX"]
    for number, title in enumerate(titles):
        client.add(title, f"{number}\r\n")
    client.add("in", "8", folder=client.add_folder(".."))
    client.add("in", "9", folder=client.add_folder("Plan.md"))
    client.trash(client.add("trashed", "10"))
    out = tmp_path / "deep/out"
    assert client.export_files(out, trashed=False).notes == 10
    files = bodies(out)
    assert sorted(map(int, files.values())) == list(range(10)) and b"0\r\n" in files.values()
    assert len({name.casefold() for name in files}) == len(bodies(tmp_path / "deep")) == 10
    assert {(out / name).stat().st_mode & 0o777 for name in files} == {0o600}
    assert client.export_files(tmp_path / "all").notes == 11
    client.export_files(tmp_path / "part", folder="Plan.md")
    assert bodies(tmp_path / "part") == {"in.md": b"9"}


def test_export_replaces_no_file_and_follows_no_link(client, tmp_path):
    client.add("note", "ours")
    client.add("in", "ours", folder=client.add_folder("link"))
    out = write_files(tmp_path / "out", {"NOTE.md": b"---\n---\ntheirs"})
    (tmp_path / "elsewhere").mkdir()
    (out / "link").symlink_to(tmp_path / "elsewhere")
    assert client.export_files(out).renamed == [out / "note (2).md"]
    assert client.export_files(out).renamed == []
    assert bodies(out) == {"NOTE.md": b"theirs", "note (2).md": b"ours", "link (2)/in.md": b"ours"}
    with pytest.raises(errors.InvalidInput, match="Cannot export"):
        client.export_files(out / "NOTE.md")
