"""No screen has an axe-core violation, light or dark, and nothing overflows at 360 px."""

from tests.support.accessibility import Sweep, faults
from tests.support.tab import PASSWORD


def test_the_check_finds_faults(open_device):
    tab = open_device().tab("/login")
    tab.button("Sign in").evaluate("(button) => { button.textContent = ''; button.style.minWidth = '30rem' }")
    assert {fault.split(":")[0] for fault in faults(tab.page)} >= {"button-name", "overflow"}


def test_the_screens_before_the_notes(open_device):
    tab = open_device(reduced_motion="reduce").tab("/login")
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
    tab = open_tab(reduced_motion="reduce")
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
