"""Real violations reach the audit log, and what they blocked never leaves the browser."""

WORD = "canary7391"

VIOLATE = """(word) => {
    for (const repeat of [1, 2]) {
        try { document.body.innerHTML = `Dear diary: ${word}`; } catch {}
    }
    new Image().src = `http://${word}.localhost:${location.port}/${word}.png?${word}`;
}"""


def test_a_violation_is_reported_without_its_text(start_server, open_device):
    received = []

    def recording(app):
        async def record(scope, receive, send):
            async def copy():
                received.append(await receive())
                return received[-1]

            received.append({name: scope.get(name) for name in ("path", "query_string", "headers")})
            await app(scope, copy, send)

        return record

    server = start_server(wrap=recording)
    device = open_device(server.url)
    device.expect_errors("CSP violation", "Content Security Policy", "TrustedHTML")
    tab = device.tab("/login")
    tab.field("Username").wait_for()
    tab.page.evaluate(VIOLATE, WORD)
    tab.await_true("performance.getEntriesByName(`${location.origin}/api/csp-report`).length >= 2")

    found = [event.details for event in server.events("system.csp.violation")]
    assert sorted((each["directive"], each["blocked"], each["screen"]) for each in found) == [
        ("img-src", "external", "/login"),
        ("require-trusted-types-for", "trusted-types-sink", "/login"),
    ]
    assert "effective-directive" in str(received) and WORD not in str(received)
