from functools import partial

import pytest

from sealed_notes.protocol.clock import DAY, MINUTE
from tests.support import forms
from tests.support.cast import outcomes, refusal, set_cookies
from tests.support.races import race

REFRESH = "/api/auth/refresh"
SIGNED_OUT = (401, "not_signed_in")


@pytest.mark.sqlite_only
def test_cookies_are_as_the_protocol_states(owner, visitor):
    signed_in = visitor.post("/api/auth/login", forms.login(owner.account))
    device = {"notes_device": ("/api/auth", "31536000", True)}
    for reply, others in ((signed_in, device), (visitor.post(REFRESH), {})):
        cookies = set_cookies(reply)
        assert {name: (c["path"], c["max-age"], bool(c["httponly"])) for name, c in cookies.items()} == {
            "notes_access": ("/api", "900", True),
            "notes_refresh": (REFRESH, "2592000", True),
            "notes_csrf": ("/", "2592000", False),
            **others,
        }
        assert {(c["secure"], c["samesite"], len(c.value)) for c in cookies.values()} == {(True, "lax", 43)}


def test_access_lasts_15_minutes_and_a_refresh_renews_it(server, owner):
    started, secret = server.clock.now, owner.get("/api/auth/session").json()["login_secret"]
    server.clock.advance(15 * MINUTE - 1)
    assert owner.signed_in
    server.clock.advance(1)
    assert refusal(owner.get("/api/sync")) == SIGNED_OUT
    assert owner.post(REFRESH).status_code == 204
    assert owner.get("/api/auth/session").json()["login_secret"] == secret
    assert server.sql("SELECT last_seen_at, proved_at FROM logins") == [(server.clock.now, started)]


def test_refresh_token_lasts_30_days_and_expired_rows_go(server, cast, owner):
    for _ in range(3):
        server.clock.advance(30 * DAY - 1)
        assert owner.post(REFRESH).status_code == 204
    assert server.sql("SELECT count(*) FROM login_tokens") == [(2,)]
    server.clock.advance(30 * DAY)
    assert refusal(owner.post(REFRESH)) == SIGNED_OUT
    assert owner.cookies == {}
    cast.other_device(owner)
    assert server.sql("SELECT count(*) FROM logins") == [(1,)]


def test_refresh_spares_the_requests_that_other_tabs_have_under_way(cast, owner):
    other_tab = cast.copy(owner)
    owner.post(REFRESH).raise_for_status()
    assert other_tab.cookies["notes_refresh"] != owner.cookies["notes_refresh"]
    other_tab.store(forms.note())


def test_replayed_refresh_token_ends_its_login_and_no_other(server, cast, owner):
    thief, phone = cast.copy(owner), cast.other_device(owner)
    for _ in range(2):
        owner.post(REFRESH).raise_for_status()
    server.restart()
    assert refusal(thief.post(REFRESH)) == SIGNED_OUT
    assert not owner.signed_in
    assert refusal(owner.post(REFRESH)) == SIGNED_OUT
    assert phone.signed_in


def test_concurrent_use_of_one_refresh_token_is_a_replay(server, cast, owner):
    holders = [cast.copy(owner) for _ in range(3)]
    replies = race(server, "login_tokens", *(partial(holder.post, REFRESH) for holder in holders))
    assert outcomes(replies) == [(204, None), SIGNED_OUT, SIGNED_OUT]
    assert not any(holder.signed_in for holder in holders)


@pytest.mark.parametrize("then", ["another attempt", "the successor was used"])
def test_one_attempt_at_a_refresh_can_be_repeated_and_nothing_else(server, cast, owner, then):
    attempt = {"x-refresh-attempt": forms.new_id()}
    twins, late = [cast.copy(owner) for _ in range(2)], cast.copy(owner)
    replies = race(server, "login_tokens", *(partial(each.post, REFRESH, headers=attempt) for each in twins))
    assert outcomes(replies) == [(204, None)] * 2
    assert twins[0].cookies == twins[1].cookies != owner.cookies
    assert (twins[0].signed_in, server.events("auth.refresh")) == (True, [])
    if then == "another attempt":
        attempt = {"x-refresh-attempt": forms.new_id()}
    else:
        twins[0].post(REFRESH).raise_for_status()
    assert refusal(late.post(REFRESH, headers=attempt)) == SIGNED_OUT
    assert (twins[0].signed_in, len(server.events("auth.refresh.reuse"))) == (False, 1)


def test_logout_ends_this_login_only(server, cast, owner):
    kept_cookies, phone = cast.copy(owner), cast.other_device(owner)
    assert owner.post("/api/auth/logout").status_code == 204
    assert owner.cookies == {}
    assert not kept_cookies.signed_in
    assert refusal(kept_cookies.post(REFRESH)) == SIGNED_OUT
    assert phone.signed_in
    assert server.sql("SELECT count(*) FROM logins") == [(1,)]


@pytest.mark.sqlite_only
def test_tokens_do_not_stand_in_for_each_other(cast, owner):
    for token in (owner.cookies["notes_refresh"], owner.cookies["notes_csrf"], '"\\000\\351"'):
        assert refusal(owner.get("/api/sync", headers={"cookie": f"notes_access={token}"})) == SIGNED_OUT
    owner.cookies["notes_refresh"] = owner.cookies["notes_access"]
    assert refusal(owner.post(REFRESH)) == SIGNED_OUT


@pytest.mark.parametrize("path", [REFRESH, "/api/auth/logout"])
def test_csrf_token_must_come_twice_and_belong_to_the_login(cast, owner, path):
    own, foreign = owner.cookies["notes_csrf"], cast.other_device(owner).cookies["notes_csrf"]
    for cookie, header in (
        (own, None),
        (own, "wrong"),
        ("", own),
        ("", ""),
        (foreign, foreign),
        (own, b"\xe9"),
    ):
        owner.cookies["notes_csrf"] = cookie
        assert refusal(owner.post(path, headers={"x-csrf-token": header})) == (403, "bad_csrf")
    assert owner.post(path).status_code == 204  # No refusal has used the refresh token up.


def test_a_login_ends_after_a_year_however_often_it_is_renewed(server, owner):
    for wait in (*[28 * DAY] * 13, DAY - 1):
        server.clock.advance(wait)
        assert refusal(owner.post(REFRESH)) == (204, None)
    server.clock.advance(1)
    assert refusal(owner.post(REFRESH)) == SIGNED_OUT
    server.run_jobs("remove-expired-rows")
    assert server.sql("SELECT id FROM logins") == []


def test_a_sign_in_ends_the_login_that_it_replaces_and_no_other(cast, owner, stranger):
    kept_cookies, phone = cast.copy(owner), cast.other_device(owner)
    for browser in (owner, cast.copy(stranger)):
        browser.post("/api/auth/login", forms.login(owner.account)).raise_for_status()
    assert [each.signed_in for each in (kept_cookies, owner, phone, stranger)] == [False, True, True, True]


def test_signs_all_other_devices_out(server, cast, owner, stranger):
    others = [cast.other_device(owner) for _ in range(2)]
    assert refusal(owner.request("DELETE", "/api/auth/logins")) == (204, None)
    assert [each.signed_in for each in (*others, owner, stranger)] == [False, False, True, True]
    assert len(server.events("auth.session.revoked")) == 1
