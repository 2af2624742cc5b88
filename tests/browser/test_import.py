"""The import page, with real exports of other apps."""

import io
import json
import os
import re
import tarfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

SAMPLES = [
    "enex/three-pictures.enex",
    "jex/welcome-nested.jex",
    "keep/takeout-images.zip",
    "markdown/wikilinks-embeds",
    "notion/workspace-nested-zip.zip",
    "simplenote/wrapped-trash.zip",
    "standard-notes/czech-note.zip",
]
SPOOLS = "navigator.storage.getDirectory().then((directory) => Array.fromAsync(directory.keys()))"


def upload(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def test_a_sample_of_each_format_comes_in_once(tab, ada):
    if not os.environ.get("NOTES_TEST_DATA"):
        pytest.skip("the samples need NOTES_TEST_DATA")
    root = Path(os.environ["NOTES_TEST_DATA"], "imports")
    expected = {each["path"]: each for each in json.loads((root / "expected.json").read_text())["samples"]}
    tab.go("/import")
    for path in SAMPLES:
        chooser = tab.field("Choose a folder" if (root / path).is_dir() else "Choose files")
        count = expected[path]["counts"]["notes"]
        for summary in (
            f"{count} notes?, .* came in.$",
            f"0 notes, 0 folders and 0 attachments came in. {count} ",
        ):
            chooser.set_input_files(root / path)
            expect(tab.text(re.compile(f"^{summary}"))).to_be_visible()
            expect(tab.heading("Import finished")).to_be_visible()
    titles = [title.strip() for path in SAMPLES for title in expected[path]["titles"]]
    assert sorted(note.title.strip() for note in ada.notes()) == sorted(titles)
    assert tab.page.evaluate(SPOOLS) == []


def test_html_neither_runs_nor_fetches_and_the_encoding_can_be_chosen(tab, ada, site):
    asked = []
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.go("/import")
    other = site.url.replace("localhost", "notes.test")
    page = f"""<link rel=stylesheet href={other}/probe><script>window.ran = true</script><p>Да</p>
        <img src={other}/probe onerror="window.ran = true"><iframe src=/probe></iframe><img src=/probe>"""
    tab.field("Text encoding").select_option("koi8-r")
    tab.field("Choose files").set_input_files(upload("Page.html", page.encode("koi8-r")))
    expect(tab.heading("Import finished")).to_be_visible()
    tab.field("Choose files").set_input_files(upload("Old.one", b"\0\0"))
    expect(tab.text("OneNote files cannot be read")).to_be_visible()
    assert [note.body[:2] for note in ada.notes()] == ["Да"]
    assert tab.page.evaluate("window.ran") is None
    assert [url for url in asked if "probe" in url or not url.startswith(site.url)] == []


def test_an_import_that_was_cancelled_or_closed_goes_on_without_duplicates(tab, ada):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        for name, data in {"A.md": b"secret words", "B.md": b"![](b.png)", "b.png": b"pixels"}.items():
            header = tarfile.TarInfo(name)
            header.size = len(data)
            archive.addfile(header, io.BytesIO(data))
    held = []

    def start_and_hold_the_upload():
        tab.go("/import")
        with tab.page.expect_request("**/api/files/**"):
            tab.field("Choose files").set_input_files(upload("notes.tgz", packed.getvalue()))

    tab.page.route(
        "**/api/files/**",
        lambda route: held.append(route) if route.request.method == "PUT" else route.continue_(),
    )
    start_and_hold_the_upload()
    [spool] = tab.page.evaluate(SPOOLS)
    read = """(name) => navigator.storage.getDirectory().then((directory) => directory.getFileHandle(name))
        .then((handle) => handle.getFile()).then((file) => file.text())"""
    on_disk = tab.page.evaluate(read, spool)
    assert on_disk
    assert "secret" not in on_disk

    start_and_hold_the_upload()
    tab.await_true(f"async () => !(await {SPOOLS}).includes('{spool}')")
    tab.button("Cancel").click()
    held[-1].continue_()
    expect(tab.heading("Import cancelled")).to_be_visible()
    assert [note.title for note in ada.notes()] == ["A"]

    tab.page.unroute_all()
    tab.field("Choose files").set_input_files(upload("notes.tgz", packed.getvalue()))
    expect(tab.text("1 note, 0 folders and 1 attachment came in. 1 note was already there.")).to_be_visible()
    assert sorted(note.title for note in ada.notes()) == ["A", "B"]
