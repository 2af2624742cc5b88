"""The installer's site in a real nginx, on loopback, with all its files in one folder."""

import os
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

INSTALL = Path(__file__).parents[2] / "deploy/install.sh"
NGINX = shutil.which("nginx") or "/usr/sbin/nginx"


def free_ports(count):
    with ExitStack() as held:
        return [
            held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)
        ]


def run_installer(*arguments, **variables):
    """Keyword arguments are environment variables."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NOTES_")}
    env = inherited | {name: str(value) for name, value in variables.items()}
    return subprocess.run([INSTALL, *arguments], env=env, capture_output=True, text=True, timeout=280)


def main_configuration(folder, sites):
    """Writes an nginx.conf that includes `sites`, and returns the command that uses it."""
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"pid {folder}/nginx.pid; error_log {folder}/error.log; events {{}}\n"
        f"http {{ access_log off; {temporary} include {sites}; }}\n"
    )
    return [NGINX, "-p", str(folder), "-e", str(folder / "error.log"), "-c", str(folder / "nginx.conf")]


class Nginx:
    """Give the servers its `url`, then run it: `with edge.serving(8001, 8002)`."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.port, self.http_port = free_ports(2)
        self.url = f"https://localhost:{self.port}"
        self.site = self.folder / "nginx/notes.conf"
        self.access_log = self.folder / "nginx/notes.access.log"
        self.certificate = self.folder / "tls/notes.crt"

    @property
    def choices(self):
        return {
            "NOTES_DOMAIN": "localhost",
            "NOTES_LISTEN": "127.0.0.1",
            "NOTES_HTTPS_PORT": self.port,
            "NOTES_HTTP_PORT": self.http_port,
            "NOTES_CERT_KEYTYPE": "ec",
        }

    @property
    def trust(self):
        """For httpx's `verify`."""
        return ssl.create_default_context(cafile=self.certificate)

    def serving(self, *ports, **variables):
        upstreams = {"NOTES_UPSTREAMS": " ".join(f"127.0.0.1:{port}" for port in ports)}
        done = run_installer("--render", self.folder, **(self.choices | upstreams | variables))
        assert done.returncode == 0, done.stderr
        return self

    def __enter__(self):
        command = main_configuration(self.folder, self.site)
        self.process = subprocess.Popen([*command, "-g", "daemon off;"], stdin=subprocess.DEVNULL)
        deadline = time.monotonic() + 30
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            time.sleep(0.02)
        self.__exit__()
        raise RuntimeError(f"nginx did not start:\n{(self.folder / 'error.log').read_text()}")

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)
