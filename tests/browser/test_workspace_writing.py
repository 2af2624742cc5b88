"""The editor, the reading view, and what the page says when saving goes wrong."""

import sqlite3
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

RAW_HTML = """
<script>window.ran = true</script>
<img src="/healthz?image" onerror="window.ran = true">
<iframe src="/healthz?frame"></iframe> <video poster="/healthz?poster"></video>
<link rel="stylesheet" href="/healthz?sheet"> <base href="/healthz"> <style>.pane { display: none }</style>
<svg><image href="/healthz?svg"/></svg>
<form action="/healthz"><input type="password"><button>Sign in</button></form>
<div id="app" class="notice error" role="alert" style="position: fixed">Your login has ended</div>
<a href="javascript:window.ran = true">script</a>
<a href="/settings">ours</a> <a href="{site}/reset">ours too</a>

![a cat]({other}/cat.png) and [elsewhere]({other}/page)
"""

DROP_FILE = """(list) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["dropped text"], "Dropped.md"));
    list.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def saved_body(ada, tab):
    tab.await_saved()
    (note,) = ada.notes()
    return note.body


def test_markdown_is_styled_as_it_is_typed_and_saved_as_it_was_typed(ada, tab):
    keys, editor = tab.page.keyboard, tab.editor
    tab.button("New note").click()
    keys.type("Plan\n## Today\nSome ")
    keys.press("Control+b")
    keys.type("bold")
    keys.press("Control+b")
    keys.type(" words\n- [ ] milk\noat")
    keys.press("Tab")
    keys.press("Control+End")
    keys.insert_text("\n\n| a | b |\n|---|--:|\n| 1 | 2 |\n\n```py\nreturn 1\n```\n")
    expect(editor.locator(".md-h2")).to_have_text("Today")
    expect(editor.locator(".md-strong").first).to_have_text("bold")
    expect(editor.locator(".code-keyword")).to_have_text("return")
    editor.get_by_role("checkbox").first.click()
    editor.locator(".md-h2").click()
    expect(editor.locator(".md-h2")).to_have_text("## Today")

    keys.press("Control+e")
    prose = tab.page.locator(".prose")
    expect(prose.get_by_role("cell", name="2")).to_have_attribute("align", "right")
    expect(prose.locator(".code-keyword")).to_have_text("return")
    expect(prose.get_by_role("checkbox", name="milk")).to_be_checked()
    prose.get_by_role("checkbox", name="oat").click()
    start = "## Today\nSome **bold** words\n- [x] milk\n  - [x] oat\n"
    assert saved_body(ada, tab) == start + "\n| a | b |\n|---|--:|\n| 1 | 2 |\n\n```py\nreturn 1\n```\n"

    # Typing over styled lines is where a browser would make up inline styles, which the policy refuses.
    keys.press("Control+e")
    keys.press("Control+Home")
    for key in ("End", "ArrowLeft", "Shift+ArrowDown", "Shift+ArrowDown", "x", "Control+a", "y"):
        keys.press(key)
    assert saved_body(ada, tab) == "y"

    tab.page.get_by_role("listbox").evaluate(DROP_FILE)
    expect(tab.heading("Import finished")).to_be_visible()
    assert {note.title: note.body for note in ada.notes()} == {"Plan": "y", "Dropped": "dropped text"}


def test_raw_html_cannot_run_fetch_or_pose_as_the_app(ada, tab, site):
    other = f"http://notes.test:{urlsplit(site.url).port}"  # Another origin, yet still the test's server.
    ada.add("<i>Raw</i>", RAW_HTML.replace("{site}", site.url).replace("{other}", other))
    requests = []
    tab.page.on("request", lambda request: requests.append(request.url))
    tab.wake()
    tab.open_note("<i>Raw</i>")
    tab.button("Reading view").click()
    prose = tab.page.locator(".prose")
    expect(prose).to_contain_text("Your login has ended")

    expect(prose.locator(":not(p, a, div)")).to_have_count(0)
    expect(prose.locator("[id], [role], [style], [onerror], [class]:not(.image-link)")).to_have_count(0)
    links = prose.locator("a[href]").evaluate_all(
        "(all) => all.map((a) => [a.text, a.href, a.target, a.rel])"
    )
    assert links == [
        ["a cat", f"{other}/cat.png", "_blank", "noopener noreferrer"],
        ["elsewhere", f"{other}/page", "_blank", "noopener noreferrer"],
    ]
    assert tab.page.evaluate("window.ran") is None
    ours = tuple(site.url + path for path in ("/api/", "/assets/", "/icon.svg"))
    assert [url for url in requests if not url.startswith(ours)] == []


def test_changes_from_elsewhere_and_failed_saves_cost_no_text(ada, tab):
    keys = tab.page.keyboard
    note = ada.add("Shared", "first\r\n\r\nmiddle\r\n\r\nlast")
    tab.wake()
    tab.open_note("Shared")
    tab.editor.get_by_text("middle").click()
    assert saved_body(ada, tab) == note.body
    keys.press("End")
    keys.type(" mine")
    assert saved_body(ada, tab) == "first\n\nmiddle mine\n\nlast"

    ada.update(ada.get(note), title="Renamed", body="new first\n\nmiddle mine\n\nlast of all")
    tab.wake()
    expect(tab.field("Title")).to_have_value("Renamed")
    keys.type("!")
    assert saved_body(ada, tab) == "new first\n\nmiddle mine!\n\nlast of all"
    for _ in range(8):
        keys.press("Control+z")
    assert saved_body(ada, tab) == "new first\n\nmiddle\n\nlast of all"

    ada.delete(note.id)
    tab.wake()
    expect(tab.text("deleted on another device")).to_be_visible()
    keys.type(" kept")
    assert saved_body(ada, tab) == "new first\n\nmiddle kept\n\nlast of all"
    assert ada.get(note).title == "Renamed"

    tab.device.expect_errors("ERR_FAILED")
    tab.page.route("**/api/items", lambda route: route.abort())
    keys.type(" offline")
    expect(tab.text("The server cannot be reached")).to_be_visible()
    expect(tab.page.locator(".save-state")).to_have_text("Offline")
    tab.page.unroute_all()
    tab.wake()
    assert "middle kept offline" in saved_body(ada, tab)
    expect(tab.text("The server cannot be reached")).to_have_count(0)


@pytest.mark.settings(max_note_bytes=4096)
def test_a_note_that_the_server_lost_or_refuses_is_flagged_and_kept(ada, tab, site):
    live, backup = sqlite3.connect(site.home / "db" / "notes.db"), sqlite3.connect(":memory:")
    with closing(live), closing(backup):
        live.backup(backup)
        tab.write_note("Precious", "every word")
        backup.backup(live)
    tab.wake()
    expect(tab.text("The server has lost changes to 1 item")).to_be_visible()
    expect(tab.listed("Precious").get_by_label("Needs attention")).to_be_visible()
    tab.button("Send again").click()
    expect(tab.text("The server has lost changes")).to_have_count(0)
    assert saved_body(ada, tab) == "every word"

    tab.editor.press("Control+End")
    tab.page.keyboard.insert_text(" more" * 2_000)
    expect(tab.alert).to_contain_text("NOTES_MAX_NOTE_BYTES")
    expect(tab.page.locator(".save-state")).to_have_text("Not saved")
    tab.page.keyboard.press("Control+z")
    assert saved_body(ada, tab) == "every word"
