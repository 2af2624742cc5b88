"""Changes reach open devices unasked."""

from playwright.sync_api import expect

from sealed_notes.server.logins.service import ACCESS_LIFETIME
from tests.support.process import ServeProcess

# Shorter than the 30 seconds after which a tab syncs anyway.
PUSHED_MS = 20_000


def test_eight_tabs_share_one_stream_from_another_server_process(site, ada, open_device):
    with ServeProcess(site.home, log=site.home.with_name("far.log")) as far:
        device = open_device(far.url, live=True)
        device.expect_errors("ERR_", "status of 401")
        requests = []
        device.context.on("request", lambda request: requests.append(request.url.removeprefix(far.url)))
        tabs = [device.tab("/login").sign_in("ada")]
        for _ in range(7):
            tabs.append(device.tab())
            tabs[-1].await_notes()

        def all_show(title):
            ada.add(title)
            for tab in tabs:
                expect(tab.listed(title)).to_be_visible(timeout=PUSHED_MS)

        all_show("To eight tabs")
        assert requests.count("/api/events") == 1
        tabs.pop(0).page.close()
        all_show("After the listening tab closed")
        assert requests.count("/api/events") == 2

        far.stop()
        far.start()
        all_show("After a restart")

        site.sql("DELETE FROM logins")
        for tab in tabs:
            expect(tab.text("You were signed out.")).to_be_visible(timeout=PUSHED_MS)
        device.context.close()


def test_the_stream_outlasts_its_token_and_a_tab_ignores_news_that_it_has(site, ada, open_device):
    device = open_device(live=True)
    device.expect_errors("status of 401")
    device.context.add_init_script("""
        window.heard = [];
        window.EventSource = class extends EventSource {
            constructor(url) {
                super(url);
                this.addEventListener("message", ({ data }) => heard.push(Number(data)));
            }
        }""")
    tab = device.tab("/login").sign_in("ada")
    tab.await_true("() => heard.length > 0")
    reads = []
    tab.page.on("request", lambda request: "/api/sync" in request.url and reads.append(request.url))

    # A sync in answer to the tab's own change would read from this counter a second time.
    tab.button("New note").click()
    tab.field("Title").fill("Mine")
    tab.await_saved()
    ((head,),) = site.sql("SELECT head FROM vaults")
    tab.await_true(f"() => heard.includes({head})")
    ada.add("Theirs")
    expect(tab.listed("Theirs")).to_be_visible(timeout=PUSHED_MS)
    assert sum(f"after={head}&" in url for url in reads) == 1

    with tab.page.expect_response(lambda reply: reply.url.endswith("/api/events") and reply.ok):
        site.clock.advance(ACCESS_LIFETIME)
    ada.add("Later")
    expect(tab.listed("Later")).to_be_visible(timeout=PUSHED_MS)
