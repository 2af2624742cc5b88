"""Earlier versions of a note: comparing, restoring and clearing them."""

from playwright.sync_api import expect

VERSION = "**/versions/*"


def test_restoring_keeps_the_present_text_and_failures_are_explained(ada, tab):
    page, dialog = tab.page, tab.page.get_by_role("dialog")
    versions = page.get_by_role("list", name="Versions").get_by_role("button")
    note = ada.add("Trip", "We leave on Monday, early, and take the slow train along the coast." * 9)
    first = note.body
    # The first change is a large deletion, which is kept. The second is too soon after it to be.
    ada.update(ada.update(note, body="We leave"), body="We leave on Friday")
    tab.wake()
    tab.open_note("Trip")

    def open_history():
        tab.button("Note actions").click()
        page.get_by_role("menuitem", name="Version history").click()

    tab.device.expect_errors("ERR_INTERNET_DISCONNECTED")
    tab.device.context.set_offline(True)
    open_history()
    expect(dialog).to_contain_text("History is kept on the server, which cannot be reached")
    tab.device.context.set_offline(False)
    page.route(VERSION, lambda route: route.fulfill(body=route.fetch().body()[:-1]))
    dialog.get_by_role("button", name="Try again").click()
    expect(dialog).to_contain_text("This version does not open")
    page.unroute(VERSION)
    dialog.get_by_role("button", name="Try again").click()
    expect(tab.field("Text of this version").locator("del")).to_have_text("Friday")
    expect(versions).to_have_count(1)

    # While the present text is on this device alone, nothing is restored over it.
    tab.button("Close").click()
    page.route("**/api/items", lambda route: route.abort("internetdisconnected"))
    tab.editor.click()
    page.keyboard.type(" night")
    open_history()
    tab.button("Restore this version").click()
    expect(dialog).to_contain_text("Nothing was restored")
    page.unroute("**/api/items")
    tab.button("Restore this version").click()
    expect(tab.text("Version restored")).to_be_visible()
    tab.await_saved()
    assert ada.get(note).body == first

    open_history()
    expect(versions).to_have_count(2)
    page.get_by_role("switch").click()
    expect(tab.field("Text of this version")).to_contain_text("We leave on Friday night")
    tab.button("Clear history…").click()
    tab.button("Delete all earlier versions").click()
    expect(tab.heading("No earlier versions")).to_be_visible()
    assert ada.get(note).body == first
