"""Conflicts, composition, formatting, finding, pasting and printing."""

from playwright.sync_api import expect

START, MIDDLE, END = "<<<<<<< One version", "======= Another version", ">>>>>>> End of conflict"


def conflict(one, other):
    return "\n".join([START, one, MIDDLE, other, END])


def opened(ada, tab, title, body):
    note = ada.add(title, body)
    tab.wake()
    tab.open_note(title)
    return note


def saved(ada, tab, note):
    tab.await_saved()
    return ada.get(note)


def test_conflicts_are_settled_side_by_side_and_undone(ada, tab):
    keys, cards = tab.page.keyboard, tab.page.get_by_role("group", name="Conflict")
    nested = conflict(conflict("by train", "by bus"), "on foot")
    text = f"Plan\n\n{conflict('Leave on Monday', 'Leave on Friday')}\n\n{nested}\n\n{END}\n\n- [ ] pack"
    body = f"{conflict('# Trip', '# Journey')}\n{text}"
    note = opened(ada, tab, "Trip", body)
    expect(tab.text("This note has 4 conflicts")).to_be_visible()
    expect(tab.listed("Trip").get_by_label("Has conflicts")).to_be_visible()
    expect(cards.nth(1).locator("mark")).to_have_text(["Monday", "Friday"])

    cards.first.get_by_role("button", name="Keep this one").last.click()
    assert (saved(ada, tab, note).title, ada.get(note).body) == ("Journey", text)
    keys.press("Control+z")
    assert (saved(ada, tab, note).title, ada.get(note).body) == ("Trip", body)
    tab.button("Keep both").first.click()
    expect(tab.field("Title")).to_have_value("Trip / Journey")

    tab.button("Reading view").click()
    expect(cards.first).to_contain_text("Leave on Friday")
    tab.page.get_by_role("checkbox", name="pack").click()
    tab.button("Reading view").click()

    tab.button("Edit by hand").first.click()
    expect(tab.editor.locator(".conflict-marker")).to_have_text([START, MIDDLE, END])
    keys.type("Or: ")
    keys.press("Control+Home")
    tab.button("Keep both").first.click()
    tab.button("Keep this one").first.click()
    expect(cards.locator(".conflict-text")).to_have_text(["by train", "by bus"])
    tab.button("Keep this one").last.click()
    tab.button("Remove marker").click()
    assert (
        saved(ada, tab, note).body == "Plan\n\nOr: Leave on Monday\nLeave on Friday\n\nby bus\n\n\n- [x] pack"
    )
    expect(tab.text("to settle")).to_have_count(0)
    expect(tab.field("Has conflicts")).to_have_count(0)


def test_a_remote_change_disturbs_neither_typing_nor_composition(ada, tab):
    keys, title = tab.page.keyboard, tab.field("Title")
    ime = tab.page.context.new_cdp_session(tab.page)
    note = opened(ada, tab, "Trip", "first\n\n- go to\n\nlast")

    def compose(text):
        ime.send(
            "Input.imeSetComposition", {"text": text, "selectionStart": len(text), "selectionEnd": len(text)}
        )

    def confirm(text):
        ime.send(
            "Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": "Enter", "windowsVirtualKeyCode": 229}
        )
        ime.send("Input.insertText", {"text": text})

    def arrives(field, prefix):
        now = saved(ada, tab, note)
        ada.update(now, **{field: prefix + getattr(now, field)})
        tab.wake()
        expect(tab.page.get_by_role("option")).to_contain_text(prefix.strip())

    tab.editor.get_by_text("go to").click()
    keys.press("End")
    keys.type(" old")
    for _ in "old":
        keys.press("Shift+ArrowLeft")
    arrives("body", "one ")
    assert tab.page.evaluate("getSelection().toString()") == "old"
    keys.press("Backspace")
    compose("とう")
    arrives("body", "two ")
    compose("とうきょう")
    confirm("東京")
    keys.type("!")
    assert saved(ada, tab, note).body == "two one first\n\n- go to 東京!\n\nlast"
    for _ in range(6):
        keys.press("Control+z")
    assert saved(ada, tab, note).body == "two one first\n\n- go to\n\nlast"

    title.click()
    keys.press("End")
    keys.type(" to ")
    compose("きょ")
    arrives("title", "Long ")
    compose("きょうと")
    assert saved(ada, tab, note).title == "Long Trip to きょうと"
    confirm("京都")
    expect(title).to_have_value("Long Trip to 京都")
    expect(title).to_be_focused()
    keys.press("Shift+ArrowLeft")
    arrives("title", "Our ")
    assert title.evaluate("(field) => field.value.slice(field.selectionStart, field.selectionEnd)") == "都"
    for _ in range(3):
        keys.press("Control+z")
    assert saved(ada, tab, note).title == "Our Long Trip"


DOCS = """<meta charset="utf-8"><b style="font-weight:normal;" id="docs-internal-guid-1">
<h2><span>Plan</span></h2>
<p><span style="font-weight:700">bo</span><span style="font-weight:700">ld</span><span> and </span><span
style="font-style:italic">slanted</span></p><ul><li><p><span>a</span></p></li><ul><li><p>b</p></li></ul></ul>
<p>then</p><ul><li role="checkbox" aria-checked="true"><img src="data:," alt="checked"><p>done</p></li></ul>
<table><tr><td><p>x</p></td><td><p>y|z</p></td></tr><tr><td><p>1</p></td><td><p>2</p></td></tr></table></b>"""
WORD = """<html><head><style>p { color: red }</style></head><body>
<p style='mso-list:l0 level1 lfo1'><![if !supportLists]><span style='mso-list:Ignore'>1.&nbsp;</span>
<![endif]>one<o:p></o:p></p>
<p style='mso-list:l0 level2 lfo1'><span style='mso-list:Ignore'>o</span>inner</p>
<p style='mso-list:l0 level1 lfo1'><span style='mso-list:Ignore'>2.</span>two</p></body></html>"""
WEB = """<p><a href="javascript:window.ran=1">bad</a> &lt;b&gt; <img src="/healthz?pasted" alt="cat"
onerror="window.ran=1"></p><script>window.ran=1</script><ul><li><input type="checkbox"> open</li></ul>
<pre><code class="language-py">a * b\n</code></pre>"""
PASTES = {
    DOCS: "## Plan\n\n**bold** and *slanted*\n\n- a\n  - b\n\nthen\n\n- [x] done\n\n"
    "| x   | y\\|z |\n| --- | --- |\n| 1   | 2   |",
    WORD: "1. one\n   - inner\n2. two",
    WEB: "bad \\<b> ![cat](/healthz?pasted)\n\n- [ ] open\n\n```py\na * b\n```",
    '<div style="white-space: pre"><span style="color: red">code</span></div>': "plain",
}
PASTE = """(editor, html) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/html", html);
    clipboardData.setData("text/plain", "plain");
    editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_rich_text_is_pasted_as_markdown(ada, tab):
    keys, requests = tab.page.keyboard, []
    note = opened(ada, tab, "Pasted", "")
    tab.page.on("request", lambda request: requests.append(request.url))
    tab.editor.click()
    for html, markdown in PASTES.items():
        keys.press("Control+a")
        tab.editor.evaluate(PASTE, html)
        assert saved(ada, tab, note).body == markdown
    assert tab.page.evaluate("window.ran") is None
    assert [url for url in requests if "healthz" in url] == []

    keys.down("Control")
    keys.down("Shift")
    tab.editor.evaluate(PASTE, DOCS)
    assert saved(ada, tab, note).body == "plainplain"


def test_formatting_finding_counting_and_printing(ada, tab):
    keys = tab.page.keyboard
    note = opened(ada, tab, "Tools", "red fox\nred hen\n\nسلام دنیا")
    expect(tab.text("6 words")).to_be_visible()
    expect(tab.editor.locator(".cm-line").last).to_have_css("direction", "rtl")
    tab.page.set_viewport_size({"width": 360, "height": 400})
    expect(tab.button("Bold")).to_be_in_viewport()
    tab.editor.get_by_text("red fox").click()
    keys.press("Home")
    keys.press("Shift+End")
    tab.editor.evaluate("(editor) => editor.addEventListener('blur', () => { window.blurred = true })")
    for name in ("Bold", "Bulleted list", "Checklist"):
        tab.button(name).click()
    assert tab.page.evaluate("window.blurred") is None
    keys.press("Control+f")
    tab.field("Find").fill("")
    keys.type("red")
    tab.field("New text").press_sequentially("grey")
    tab.button("Replace all").click()
    keys.press("Escape")
    expect(tab.editor).to_be_focused()
    assert saved(ada, tab, note).body == "- [ ] **grey fox**\ngrey hen\n\nسلام دنیا"

    tab.page.set_viewport_size({"width": 1280, "height": 800})
    opened(ada, tab, "Long", "\n\n".join(f"Paragraph {n} " + "word " * 40 for n in range(300)))
    expect(tab.text(f"{300 * 42:,} words")).to_be_visible()
    assert tab.page.pdf().count(b"/Type /Page\n") > 15
    tab.page.evaluate("() => { window.print = () => { window.printed = true } }")
    keys.press("Control+p")
    tab.await_true("() => window.printed")
    tab.page.emulate_media(media="print")
    expect(tab.page.locator(".prose p").last).to_contain_text("Paragraph 299")
    expect(tab.editor).to_be_hidden()


def test_show_brings_back_the_card_and_a_fence_closes_indented_code(ada, tab):
    note = opened(ada, tab, "Plan", conflict("ten", "noon") + "\n\n```\n    deep")
    tab.button("Edit by hand").click()
    tab.button("Show").click()
    tab.button("Keep this one").first.click()
    tab.editor.press("Control+End")
    tab.page.keyboard.type("\n```\n- one\n\nafter")
    assert saved(ada, tab, note).body == "ten\n\n```\n    deep\n```\n- one\n\nafter"
