"""A stand-in for the operator's webhook."""

import json
import queue
import threading
from base64 import b64encode
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from standardwebhooks import Webhook

SECRET = "whsec_" + b64encode(b"a signing key for tests, 32 long").decode()
PRIVATE_PATH = "/hooks/canary5512"


def verified(request):
    """The body, as a receiver that uses the specification's own library sees it."""
    return Webhook(SECRET).verify(request.body, request.headers)


def reply(status, **headers):
    def answer(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()

    return answer


class Receiver(ThreadingHTTPServer):
    """`answer` takes the handler and writes the reply. With `up=False`, its port refuses until `start`."""

    def __init__(self, up=True):
        super().__init__(("127.0.0.1", 0), _Handler, bind_and_activate=False)
        self.server_bind()
        self.url = f"http://127.0.0.1:{self.server_address[1]}{PRIVATE_PATH}"
        self.settings = {"alert_webhook_url": self.url, "alert_webhook_secret": SECRET}
        self.requests, self.answer, self._up = queue.SimpleQueue(), reply(204), False
        if up:
            self.start()

    def start(self):
        self.server_activate()
        self._up = True
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        if self._up:
            self.shutdown()
        self.server_close()

    def next(self):
        return self.requests.get(timeout=60)

    def taken(self):
        """What has come since the last look."""
        return [self.requests.get() for _ in range(self.requests.qsize())]

    def bodies(self):
        return [json.loads(request.body) for request in self.taken()]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.requests.put(SimpleNamespace(path=self.path, headers=dict(self.headers), body=body))
        with suppress(ConnectionError):
            self.server.answer(self)

    do_GET = do_POST

    def log_message(self, *_):
        pass
