"""A stand-in for the range service of breached passwords."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

BREACHED = "tr\u00e8s walrus pennant drizzle"


def sha1(password):
    return hashlib.sha1(password.encode(), usedforsecurity=False).hexdigest().upper()


class RangeService(ThreadingHTTPServer):
    """Lists `BREACHED`, and the passwords in `padding` with the count 0.

    `queries` gathers each path with its headers. `outage` is a status and a body to give, or "hang up".
    """

    def __init__(self, padding=()):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.origin = f"http://localhost:{self.server_port}"
        self.settings = {"hibp_check_enabled": True, "hibp_url": f"{self.origin}/range"}
        self.counts = {sha1(BREACHED): 42} | {sha1(password): 0 for password in padding}
        self.queries, self.outage = [], None
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def rows(self, prefix):
        listed = [f"{digest[5:]}:{count}" for digest, count in self.counts.items() if digest[:5] == prefix]
        return "\r\n".join([f"{'0' * 35}:7", *listed, f"{'F' * 35}:0"])


class _Handler(BaseHTTPRequestHandler):
    def do_OPTIONS(self):
        self._answer(200, "")

    def do_GET(self):
        self.server.queries.append((self.path, self.headers))
        if self.server.outage != "hang up":
            self._answer(*self.server.outage or (200, self.server.rows(self.path.removeprefix("/range/"))))

    def _answer(self, status, body):
        self.send_response(status)
        self.send_header("Access-Control-Allow-Origin", "*")
        self.send_header("Access-Control-Allow-Headers", "Add-Padding")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass
