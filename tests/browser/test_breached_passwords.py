import unicodedata

import pytest
from playwright.sync_api import expect

from tests.support.ranges import BREACHED, RangeService, sha1
from tests.support.tab import PASSWORD

REFUSAL, WARNING = "known from a data breach", "not checked against known breaches"


@pytest.fixture
def ranges(site):
    with RangeService(padding=[PASSWORD]) as service:
        site.restart(**service.settings)
        yield service


def test_breached_password_is_refused_and_an_outage_only_warns(ranges, open_device):
    device = open_device()
    # Cookies ignore ports, so this one would go to the service if the page let it.
    device.context.add_cookies([{"name": "tracker", "value": "1", "url": ranges.origin}])
    tab = device.tab("/register")
    tab.field("Username").fill("ada")
    tab.choose_password(unicodedata.normalize("NFD", BREACHED))
    expect(tab.page.get_by_role("progressbar", name="Strength")).to_have_attribute("aria-valuetext", "Strong")
    assert ranges.queries == []
    tab.button("Continue").click()
    expect(tab.alert).to_contain_text(REFUSAL)
    code = tab.register("ada")  # Her password is listed too, but as padding.
    expect(tab.text(WARNING)).to_be_hidden()
    assert [path for path, _ in ranges.queries] == [f"/range/{sha1(p)[:5]}" for p in (BREACHED, PASSWORD)]
    for _, headers in ranges.queries:
        assert (headers["add-padding"], headers["cookie"], headers["referer"]) == ("true", None, None)

    tab = open_device().tab("/login")
    tab.device.expect_errors("ERR_EMPTY_RESPONSE")
    for outage in (None, (200, "<h1>Wi-Fi</h1>"), "hang up"):
        ranges.outage = outage
        tab.go("/reset")
        tab.field("Username").fill("ada")
        tab.field("Recovery code").fill(code)
        tab.choose_password(BREACHED, "New password")
        tab.button("Continue").click()
        expect(tab.text(WARNING if outage else REFUSAL)).to_be_visible()
    tab.confirm_recovery_code("Set new password")
    tab.await_notes()
