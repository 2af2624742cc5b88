"""A real server with a real account, behind a wire that tests can watch and break."""

import functools
from dataclasses import dataclass

from anyio import to_thread
from starlette.requests import Request
from starlette.responses import Response

from tests.support.account import PASSWORD, RECOVERY_CODE, USERNAME, ReadyAccount

__all__ = ["PASSWORD", "RECOVERY_CODE", "USERNAME"]

NEW_PASSWORD = "plinth marmot quasar fennel"


@dataclass
class Exchange:
    request: Request
    body: bytes
    reply_bytes: int = 0


class Wire:
    """Stands before the server. It records requests, and hands those in `faults` to a fault, once each."""

    def __init__(self):
        self.log, self.faults = [], {}

    def to(self, path):
        return [exchange for exchange in self.log if exchange.request.url.path == path]

    def fail(self, path, *faults):
        """A fault is a `Response` to give in the server's place, or one of the functions below."""
        self.faults[path] = list(faults)

    def __call__(self, app):
        async def watched(scope, receive, send):
            if scope["type"] != "http":
                return await app(scope, receive, send)
            request = Request(scope, receive)
            exchange = Exchange(request, await request.body())
            self.log.append(exchange)
            unread = [{"type": "http.request", "body": exchange.body}]

            async def replay():
                return unread.pop() if unread else await receive()

            async def counted(message):
                exchange.reply_bytes += len(message.get("body", b""))
                await send(message)

            faults = self.faults.get(scope["path"])
            fault = faults.pop(0) if faults else app
            handler = fault if fault is app or isinstance(fault, Response) else functools.partial(fault, app)
            return await handler(scope, replay, counted)

        return watched


async def _discard(message):
    pass


async def lose_reply(app, scope, receive, send):
    """The server acts, and the connection breaks before its answer."""
    await app(scope, receive, _discard)
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-length", b"9")]})


def swap_reply(response):
    """The server acts, and the client gets this in place of its answer."""

    async def fault(app, scope, receive, send):
        await app(scope, receive, _discard)
        await response(scope, receive, send)

    return fault


def after(action):
    """Something else happens just before the server sees the request."""

    async def fault(app, scope, receive, send):
        await to_thread.run_sync(action)
        await app(scope, receive, send)

    return fault


class Rig(ReadyAccount):
    def __init__(self, start_server):
        self.wire = Wire()
        super().__init__(start_server(wrap=self.wire))

    def backup(self):
        """Returns a function that puts the database back to this moment."""
        self.server.stop()
        path = self.server.settings.sqlite_path
        saved = path.read_bytes()
        self.server.start()

        def restore():
            self.server.stop()
            path.write_bytes(saved)
            self.server.clock.advance(1000)
            self.server.start()

        return restore
