"""What happens while a tab still waits for the code that opens its vault."""

import pytest
from playwright.sync_api import expect

from tests.support.tab import Tab

WRITERS = "(await navigator.locks.query()).held.filter(({ name }) => name.includes('/writer/')).length"


@pytest.fixture
def slow(tab):
    """A second tab that has its key, and a function that lets it go on."""
    tab.go("/settings")
    expect(tab.button("Lock now")).to_be_visible()
    opening, held = Tab(tab.device, tab.device.context.new_page()), []
    opening.page.route("**/open-vault*.js", lambda route: held.append(route))
    opening.go("/")
    opening.await_true("() => sessionStorage.length === 1")
    return opening, lambda: held[0].continue_()


def type_password(opening):
    expect(opening.heading("Your notes are locked")).to_be_visible()
    first_key = opening.page.evaluate("JSON.stringify(sessionStorage)")
    opening.unlock()
    opening.await_true(f"() => JSON.stringify(sessionStorage) !== {first_key!r}")


def test_a_password_typed_meanwhile_leaves_no_vault_open_after_a_lock(tab, slow):
    opening, go_on = slow
    type_password(opening)
    go_on()
    opening.await_notes()
    tab.button("Lock now").click()
    tab.await_true(f"async () => {WRITERS} === 0")


def test_a_sign_out_meanwhile_leaves_no_database(tab, slow):
    opening, go_on = slow
    tab.device.expect_errors("401")
    tab.button("Sign out").click()
    tab.await_true("async () => (await indexedDB.databases()).length === 0")
    with opening.page.expect_request_finished(lambda request: "open-vault" in request.url):
        go_on()
    opening.page.wait_for_load_state("networkidle")
    assert opening.page.evaluate("indexedDB.databases()") == []


def test_a_lock_meanwhile_undoes_a_password_that_was_typed_before(tab, slow):
    opening, go_on = slow
    type_password(opening)
    tab.button("Lock now").click()
    opening.await_true("() => sessionStorage.length === 0")
    go_on()
    expect(opening.field("Password")).to_have_value("")
    expect(opening.heading("Your notes are locked")).to_be_visible()
    tab.await_true(f"async () => {WRITERS} === 0")
