"""The system's Firefox over WebDriver BiDi. Playwright drives only a patched build of its own."""

import itertools
import json
import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest
from websockets.sync.client import connect

PATIENCE_SECONDS = int(os.environ.get("NOTES_TEST_TIMEOUT_MS", 90_000)) / 1000
QUIET = {
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.update.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.trr.mode": 5,
    # Whatever is left goes to a proxy that refuses it. Firefox never sends localhost through a proxy.
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.allow_bypass": False,
    "network.proxy.failover_direct": False,
}
_FIND = """(selector, name) => [...document.querySelectorAll(selector)].find((element) =>
    element.checkVisibility() && !element.disabled && (name === null ||
    [element.ariaLabel, element.labels?.[0]?.textContent, element.textContent]
        .some((n) => n?.trim() === name)))"""


def wait_for(probe, describe):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := probe()):
        assert time.monotonic() < deadline, describe()
        time.sleep(0.05)
    return found


@contextmanager
def firefox(profile):
    names = [os.environ.get("NOTES_TEST_FIREFOX") or "firefox-esr", "firefox"]
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.fail("Run `make system-tools` for Firefox")
    log = profile / "output.log"
    with socket.socket() as refusing, log.open("w") as output:
        refusing.bind(("127.0.0.1", 0))
        ports = {f"network.proxy.{kind}_port": refusing.getsockname()[1] for kind in ("http", "ssl")}
        lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in (QUIET | ports).items())
        (profile / "user.js").write_text("".join(lines))
        command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"]
        process = subprocess.Popen(
            command, stdout=output, stderr=output, env=os.environ | {"HOME": str(profile)}
        )
        try:
            address = wait_for(
                lambda: re.search(r"listening on (ws://\S+)\n", log.read_text()), log.read_text
            )
            with connect(f"{address[1]}/session", proxy=None, open_timeout=PATIENCE_SECONDS) as connection:
                yield FirefoxTab(connection)
        finally:
            process.terminate()
            process.wait(60)


class FirefoxTab:
    """Clicks and keys are real input events. `errors` gathers the page's exceptions and console errors."""

    def __init__(self, connection):
        self._connection, self._ids, self.errors = connection, itertools.count(), []
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._context = self._send("browsingContext.create", type="tab")["context"]
        self._send(
            "browsingContext.setViewport", context=self._context, viewport={"width": 1280, "height": 800}
        )

    def _send(self, method, **params):
        number = next(self._ids)
        self._connection.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._connection.recv(PATIENCE_SECONDS))).get("id") != number:
            if message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def _evaluate(self, expression):
        target = {"context": self._context}
        outcome = self._send("script.evaluate", expression=expression, target=target, awaitPromise=True)
        assert outcome["type"] == "success", outcome
        return outcome["result"]

    def _act(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self._send("input.performActions", context=self._context, actions=[source])

    def _until(self, expression, part):
        return wait_for(
            lambda: self._evaluate(expression).get(part),
            lambda: f"{expression}\n{self._evaluate('document.body.innerText')}\n{self.errors}",
        )

    def go(self, url):
        self._send("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def until(self, expression):
        """Waits for a value that is not false or empty, and returns it."""
        return self._until(expression, "value")

    def sees(self, text):
        self.until(f"document.body.innerText.includes({json.dumps(text)})")

    def click(self, selector, name=None):
        shared_id = self._until(f"({_FIND})(...{json.dumps([selector, name])})", "sharedId")
        origin = {"type": "element", "element": {"sharedId": shared_id}}
        press = [{"type": step, "button": 0} for step in ("pointerDown", "pointerUp")]
        self._act("pointer", [{"type": "pointerMove", "x": 0, "y": 0, "origin": origin}, *press])

    def type(self, text):
        keys = text.replace("\n", "\ue006")
        self._act("key", [{"type": step, "value": key} for key in keys for step in ("keyDown", "keyUp")])

    def fill(self, label, text):
        self.click("input, textarea", label)
        self.type(text)
