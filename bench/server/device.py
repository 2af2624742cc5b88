"""A client that does next to nothing, so that its own time does not blur a ratio."""

import time
from collections.abc import Iterable, Mapping
from http.client import HTTPConnection, HTTPResponse
from typing import Any

import msgpack

from bench.server.notes import Write
from sealed_notes.protocol.items import MSGPACK, Row


class Failure(Exception):
    """The server refused a request, or did not keep what it acknowledged."""


def milliseconds_since(start: float) -> float:
    return (time.perf_counter() - start) * 1000


class Device:
    """One connection, kept alive."""

    def __init__(self, port: int, headers: Mapping[str, str]) -> None:
        self.port = port
        self.headers = {"origin": f"http://127.0.0.1:{port}", **headers}
        self.connection = HTTPConnection("127.0.0.1", port, timeout=60)

    def close(self) -> None:
        self.connection.close()

    def send(self, method: str, path: str, body: bytes | None = None, kind: str = MSGPACK) -> HTTPResponse:
        self.connection.request(method, path, body, self.headers | ({"content-type": kind} if body else {}))
        return self.connection.getresponse()

    def call(self, method: str, path: str, body: bytes | None = None, kind: str = MSGPACK) -> bytes:
        reply = self.send(method, path, body, kind)
        content = reply.read()
        if reply.status >= 300:
            raise Failure(f"{method} {path} answered {reply.status}: {content[:200]!r}")
        return content

    def upload(self, *batches: bytes) -> float:
        """Returns the milliseconds taken."""
        start = time.perf_counter()
        for batch in batches:
            if stale := msgpack.unpackb(self.call("POST", "/api/items", batch))["stale"]:
                raise Failure(f"{len(stale)} writes were refused as stale")
        return milliseconds_since(start)

    def sync(self, after: int, have: int) -> tuple[dict[str, Any], float]:
        """A page, and the milliseconds until its last byte."""
        start = time.perf_counter()
        content = self.call("GET", f"/api/sync?after={after}&have={have}")
        took = milliseconds_since(start)
        return msgpack.unpackb(content), took

    def download(self, expected: Iterable[Write]) -> float:
        """Returns the milliseconds spent in requests. The vault must hold exactly what is expected."""
        left = {write["id"]: write for write in expected}
        page: dict[str, Any] = {"cursor": 0, "more": True}
        total = 0.0
        while page["more"]:
            page, took = self.sync(page["cursor"], 0)
            total += took
            for row in map(Row._make, page["rows"]):
                check_row(row, left.pop(row.id))
        if left:
            raise Failure(f"{len(left)} notes are missing")
        return total


def check_row(row: Row, write: Write) -> None:
    if any(getattr(row, name) != write[name] for name in ("id", "revision", "wrapped_key", "content")):
        raise Failure(f"Revision {write['revision']} of {write['id']} did not come back as it was saved")
