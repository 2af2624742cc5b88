"""No screen has an axe-core violation, light or dark, and nothing overflows at 360 px."""

from tests.support.accessibility import Sweep, faults
from tests.support.authenticators import App
from tests.support.tab import PASSWORD


def test_the_check_finds_faults(open_device):
    tab = open_device().tab("/login")
    tab.button("Sign in").evaluate("(button) => { button.textContent = ''; button.style.minWidth = '30rem' }")
    assert {fault.split(":")[0] for fault in faults(tab.page)} >= {"button-name", "overflow"}


def test_the_screens_before_the_notes(open_device):
    tab = open_device().tab("/login")
    sweep = Sweep(tab)
    sweep.check("sign in", tab.button("Sign in"))
    tab.go("/reset")
    sweep.check("reset", tab.button("Continue"))
    tab.go("/register")
    tab.field("Username").fill("someone-with-a-rather-long-name@example.org")
    tab.choose_password("short")
    tab.button("Continue").click()
    sweep.check("register", tab.alert)
    tab.choose_password(PASSWORD)
    tab.button("Continue").click()
    sweep.check("recovery code", tab.button("Create account"))
    assert sweep == {}


def test_settings_import_and_the_console(open_tab):
    tab = open_tab()
    sweep = Sweep(tab)
    for link, pages in {
        "Settings": ["General", "Security", "Devices", "Activity"],
        "Administration": ["Users", "Settings", "Audit log"],
        "Import": [None],
    }.items():
        tab.page.get_by_role("link", name=link, exact=True).click()
        for name in pages:
            if name:
                tab.page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()
            tab.await_true("() => !document.querySelector('.spinner')")
            sweep.check(f"{link} {name}", tab.page.get_by_role("heading", level=2))
        tab.page.get_by_role("link", name="Back to notes").click()
    tab.button("Lock").click()
    sweep.check("locked", tab.button("Unlock"))
    assert sweep == {}


BODY = """# Heading

Some **bold** text, `code`, a [link](https://example.org), [[Other]] and
an_unbroken_word_that_is_far_wider_than_any_phone_screen.

- [x] done
- [ ] open

> A quotation

| Left | Right |
|---|--:|
| one | two |

```python
print("text", 1)  # comment
```

<<<<<<< One version
Monday
======= Another version
Friday
>>>>>>> End of conflict
"""


def test_the_workspace(ada, open_tab, tmp_path):
    (tmp_path / "report.pdf").write_bytes(b"%PDF")
    note = ada.add("Everything", "An earlier text. " * 200, folder=ada.add_folder("Work"), tags=["tag"])
    ada.attach(ada.update(note, body=BODY), tmp_path / "report.pdf")
    ada.set_flag(ada.add("Other", "See [[Everything]]"), flag="pinned")
    ada.trash(ada.add("Old"))
    tab = open_tab()
    sweep, page = Sweep(tab), tab.page

    def command(name):
        page.keyboard.press("Control+k")
        page.get_by_role("dialog").get_by_role("combobox").fill(name)
        page.keyboard.press("Enter")

    sweep.check("list", tab.listed("Other"))
    tab.search("text")
    tab.open_note("Everything")
    command("Find and replace")
    sweep.check("editor", tab.field("Find"))
    tab.button("Reading view").click()
    tab.button("Note actions").click()
    sweep.check("reading view and a menu", page.get_by_role("menu"))
    page.keyboard.press("Escape")
    page.keyboard.press("Control+k")
    sweep.dialog("palette")
    for name in ("Version history", "Move to folder", "Keyboard shortcuts", "New folder"):
        command(name)
        tab.await_true("() => !document.querySelector('.spinner')")
        sweep.dialog(name)
    command("Go to Trash")
    tab.open_note("Old")
    sweep.check("trash", tab.button("Restore"))
    assert sweep == {}


def test_second_factors(open_tab, site):
    tab = open_tab()
    sweep = Sweep(tab)
    tab.go("/settings/security")
    tab.button("Add an authenticator app").click()
    sweep.check("new app", tab.page.get_by_role("img", name="QR code"))
    app = App(tab.page.get_by_test_id("totp-secret").inner_text().replace(" ", ""), site.clock)
    tab.field("Code from the app").fill(app.code())
    tab.field("Code from the app").press("Enter")
    sweep.check("backup codes", tab.button("I have saved them"))
    tab.button("I have saved them").click()
    tab.go("/settings")
    tab.button("Sign out").click()
    tab.submit_password("ada")
    sweep.check("second step", tab.heading("One more step"))
    assert sweep == {}
