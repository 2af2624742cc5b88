"""Anyone can post a report, and a report can quote a note."""

import json

import pytest

from sealed_notes.protocol.clock import HOUR
from sealed_notes.server.csp_reports.stripping import BATCH, SINGLE
from tests.support.cast import refusal

pytestmark = pytest.mark.sqlite_only

WORD, ASSET = "canary7391", "app-1a2b3c.js"
NOWHERE = {"asset": None, "line": None, "column": None}


@pytest.fixture
def server(start_server, page):
    return start_server(page=page)


def post(visitor, media_type, body, **headers):
    content = body if isinstance(body, bytes) else json.dumps(body)
    return visitor.post("/api/csp-report", content=content, headers={"content-type": media_type, **headers})


def batch(*bodies):
    return [{"type": "csp-violation", "url": WORD, "user_agent": WORD, "body": body} for body in bodies]


def logged(server):
    return [event.details for event in server.events("system.csp.violation")]


def test_both_formats_are_logged_without_samples_or_addresses(server, visitor, caplog):
    single = {
        "document-uri": f"{server.url}/settings/{WORD}?q={WORD}",
        "referrer": WORD,
        "violated-directive": "require-trusted-types-for 'script'",
        "blocked-uri": "trusted-types-sink",
        "source-file": f"{server.url}/assets/{ASSET}?{WORD}",
        "line-number": 3,
        "column-number": 14,
        "script-sample": f"Element innerHTML|password={WORD}",
    }
    assert post(visitor, f"{SINGLE}; charset=utf-8", {"csp-report": single}, origin="null").status_code == 204
    image = {"documentURL": f"{server.url}/", "effectiveDirective": "img-src", "sample": WORD}
    blocked = (f"https://{WORD}.example/{WORD}", f"{server.url}/{WORD}", f"data:text/plain,{WORD}")
    reports = [{"type": "deprecation", "body": {}}, *batch(*(image | {"blockedURL": url} for url in blocked))]
    assert post(visitor, BATCH, reports, origin=None).status_code == 204
    assert logged(server) == [
        {"directive": "require-trusted-types-for", "blocked": "trusted-types-sink", "screen": "/settings"}
        | {"asset": ASSET, "line": 3, "column": 14},
        *(
            {"directive": "img-src", "blocked": kind, "screen": "/"} | NOWHERE
            for kind in ("external", "self", "data")
        ),
    ]
    assert WORD not in caplog.text


def test_no_field_can_carry_free_text(server, visitor):
    fields = ("effectiveDirective", "blockedURL", "documentURL", "sourceFile", "lineNumber", "columnNumber")
    values = (
        WORD,
        f"/{WORD}",
        f"{WORD}:x",
        f"/assets/{WORD}.js",
        "http://[",
        [WORD],
        {WORD: 1},
        10**30,
        None,
    )
    for value in values:
        assert post(visitor, BATCH, batch(dict.fromkeys(fields, value))).status_code == 204
    unknown = {"directive": "other", "blocked": "other", "screen": "other"} | NOWHERE
    assert logged(server) == [unknown] * len(values)
    post(
        visitor, BATCH, batch({"sourceFile": f"/assets/{ASSET}", "lineNumber": WORD, "columnNumber": 10**30})
    )
    assert logged(server)[-1] == unknown | {"asset": ASSET}


def test_refuses_what_is_not_a_small_report(server, visitor):
    for media_type, body in (
        (SINGLE, WORD.encode()),
        (SINGLE, b"\xff"),
        (SINGLE, {"csp-report": WORD}),
        (SINGLE, []),
        (BATCH, {}),
        (BATCH, batch(WORD)),
        (BATCH, b"[" * 10_000),
    ):
        answer = post(visitor, media_type, body)
        assert refusal(answer) == (422, "invalid_request") and WORD not in answer.text
    for form_type in ("text/plain", "application/x-www-form-urlencoded"):
        assert post(visitor, form_type, {"csp-report": {}}, origin="null").status_code == 415
    large = {"csp-report": {"script-sample": "x" * 16 * 1024}}
    assert refusal(post(visitor, SINGLE, large)) == (413, "request_too_large")
    assert logged(server) == []


def test_caps_each_request_and_all_addresses_together(server, visitor):
    server.restart(rate_csp_total="5/hour", trusted_proxies="127.0.0.1")
    reports = batch(*({"sourceFile": f"/assets/{ASSET}", "lineNumber": n // 2} for n in range(40)))
    for number, total in enumerate((3, 5, 5), 1):
        assert post(visitor, BATCH, reports, **{"x-forwarded-for": f"192.0.2.{number}"}).status_code == 204
        assert len(logged(server)) == total
    assert [details["line"] for details in logged(server)] == [0, 1, 2, 0, 1]
    server.clock.advance(HOUR)
    post(visitor, BATCH, reports)
    assert len(logged(server)) == 8
