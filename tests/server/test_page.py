import gzip
from unittest.mock import patch

import pytest

from tests.support.cast import Person, refusal


@pytest.fixture
def browser(start_server, page):
    return Person(start_server(page=page))


def test_every_screen_is_the_page_and_is_never_stale(browser):
    for path in ("/", "/login?next=/", "/register", "/reset", "/settings/keys", "/import", "/admin/users/1"):
        reply = browser.get(path)
        assert "The page" in reply.text, path
        assert reply.headers["content-type"] == "text/html; charset=utf-8"
        assert reply.headers["cache-control"] == "no-cache"
    assert browser.request("HEAD", "/").status_code == 200


def test_hashed_assets_are_compressed_and_kept(browser, page):
    for encoding, expected in (("gzip", "gzip"), ("identity", None)):
        reply = browser.get("/assets/app-1a2b3c.js", headers={"accept-encoding": encoding})
        assert reply.content == (page / "assets/app-1a2b3c.js").read_bytes()
        assert reply.headers.get("content-encoding") == expected
        assert reply.headers["cache-control"] == "public, max-age=31536000, immutable"
        assert "javascript" in reply.headers["content-type"]
    icon = browser.get("/icon.svg")
    assert (icon.text, icon.headers["cache-control"]) == ("<svg/>", "no-cache")
    assert icon.headers["content-type"] == "image/svg+xml; charset=utf-8"
    assert "content-encoding" not in browser.get("/api/openapi.json").headers


def test_a_file_is_compressed_once_until_it_changes(browser, page):
    with patch("gzip.compress", wraps=gzip.compress) as compress:
        first, again = browser.get("/icon.svg"), browser.get("/icon.svg")
        assert (first.text, again.text, compress.call_count) == ("<svg/>", "<svg/>", 1)
    assert first.headers["vary"] == "Accept-Encoding"
    known = {"if-none-match": first.headers["etag"]}
    assert browser.get("/icon.svg", headers=known).status_code == 304
    (page / "icon.svg").write_text("<svg></svg>")
    assert browser.get("/icon.svg", headers=known).text == "<svg></svg>"


def test_nothing_else_is_served(browser):
    outside = ("/%2e%2e/private.txt", "/assets/..%2f..%2fprivate.txt", "/a%00b", "/" + "a" * 5000)
    for path in (
        "/docs",
        "/redoc",
        "/api/nothing",
        "/api/sync/",
        "/assets/",
        "/login/x",
        "/adminx",
        *outside,
    ):
        assert refusal(browser.get(path)) == (404, "not_found"), path[:40]


def test_says_so_when_the_page_is_not_built(start_server, tmp_path):
    browser = Person(start_server(page=tmp_path / "missing"))
    assert refusal(browser.get("/")) == (503, "page_not_built")
    assert "make page" in browser.get("/login").text
    assert browser.get("/healthz").json() == {"status": "ok"}
