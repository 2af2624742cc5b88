"""A real server with a real account, whose keys come from the vectors so that no test waits for RSA."""

import functools
from contextlib import ExitStack, closing
from dataclasses import dataclass

from anyio import to_thread
from starlette.requests import Request
from starlette.responses import Response

from sealed_notes import Client
from sealed_notes.client import device
from sealed_notes.client.accounts import SignedIn
from sealed_notes.client.crypto.password import create_password_credential
from sealed_notes.client.crypto.recovery import create_recovery_credential, new_recovery_code
from sealed_notes.protocol.accounts import Registration, Session
from sealed_notes.server.accounts.hashing import AuthKeyHasher
from sealed_notes.server.accounts.registration import create_account
from sealed_notes.server.vault import queries
from tests.support.cast import Cast
from tests.vectors.shared import ACCOUNT_ID, KEY_SET, MASTER_KEY

USERNAME = "ada"
PASSWORD = "cr\u00e8me kettle orbit walnut"
NEW_PASSWORD = "plinth marmot quasar fennel"
RECOVERY_CODE = new_recovery_code()


@functools.cache
def _account():
    password = create_password_credential(PASSWORD, ACCOUNT_ID, MASTER_KEY)
    recovery = create_recovery_credential(RECOVERY_CODE, ACCOUNT_ID, MASTER_KEY)
    form = Registration(
        username=USERNAME, account_id=ACCOUNT_ID, password=password, recovery=recovery, key_set=KEY_SET
    )
    return form, AuthKeyHasher().hash(password.auth_key)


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


async def lose_reply(app, scope, receive, send):
    """The server acts, and the connection breaks before its answer."""

    async def discard(message):
        pass

    await app(scope, receive, discard)
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-length", b"9")]})


def after(action):
    """Something else happens just before the server sees the request."""

    async def fault(app, scope, receive, send):
        await to_thread.run_sync(action)
        await app(scope, receive, send)

    return fault


class Rig(ExitStack):
    def __init__(self, start_server):
        super().__init__()
        self.wire = Wire()
        self.server = start_server(wrap=self.wire)
        self._cast = self.enter_context(closing(Cast(self.server)))
        self._owner = self._cast.visitor()
        with self.server.db.write() as conn:
            self._owner.user_id = create_account(conn, *_account(), "admin", self.server.clock()).id

    def person(self):
        """Speaks raw HTTP, with a login of its own."""
        return self._cast.other_device(self._owner)

    def device(self, home=None):
        """A client with a login of its own, got without Argon2id."""
        person = self.person()
        signed_in = SignedIn(Session(**person.get("/api/auth/session").json()), MASTER_KEY, person.cookies)
        return self.enter_context(Client(*device.start(self.server.url, None, home, lambda _: signed_in)))

    def row(self, item):
        return dict(self.server.sql("SELECT * FROM items WHERE id = :id", id=item.id)[0]._mapping)

    def tamper(self, item, **columns):
        """Changes a row as someone with write access to the database could, so that clients fetch it."""
        with self.server.db.write() as conn:
            vault = queries.get_vault(conn, self._owner.user_id)
            seq = vault.advance(self.server.clock())
            changed = {"content_seq": seq} | columns | {"seq": seq}
            queries.update_items(conn, self._owner.user_id, {item.id: changed})
            queries.save_vault(conn, self._owner.user_id, vault)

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
