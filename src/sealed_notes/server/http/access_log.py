"""One line for each request. Query strings, headers and bodies stay out: they hold names and tokens."""

import logging
import time
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sealed_notes.server.http.visitor import client_address

log = logging.getLogger(__name__)


class AccessLog:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()

        async def log_reply(message: Message) -> None:
            if message["type"] == "http.response.start":
                # Cut where an escaped query or fragment starts: some mail programs escape a link's "#".
                path = scope["path"][:200].partition("#")[0].partition("?")[0]
                log.info(
                    "%s %s %s %d %.0f ms",
                    client_address(scope),
                    scope["method"],
                    quote(path),
                    message["status"],
                    (time.perf_counter() - started) * 1000,
                )
            await send(message)

        await self.app(scope, receive, log_reply)
