"""A scratch root into which install.sh really installs."""

import getpass
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx

from tests.support import systemctl
from tests.support.nginx import Nginx, free_ports, main_configuration, run_installer

TOOLS = Path(sys.executable).parent


def write_checksum(tarball):
    digest = hashlib.sha256(tarball.read_bytes()).hexdigest()
    Path(f"{tarball}.sha256").write_text(f"{digest}  {tarball.name}\n")


class Machine:
    """As root the service runs as `nobody`, so that permissions count and no user is created."""

    def __init__(self, scope="system"):
        # Not under pytest's folder, which the service's user could not enter.
        self.root = Path(tempfile.mkdtemp(prefix="notes-root-"))
        self.root.chmod(0o755)
        self.state = self.root / "run"
        for folder in ("run/bin", "var/log/nginx", "etc/nginx/conf.d"):
            (self.root / folder).mkdir(parents=True)
        self.edge = Nginx(self.root / "etc/notes")
        (self.port,) = free_ports(1)
        self.site = self.root / "etc/nginx/conf.d/notes.conf"
        units = ".config/systemd/user" if scope == "user" else "etc/systemd/system"
        self.unit = self.root / units / "notes.service"
        self.program("nginx", *main_configuration(self.state, self.site.with_name("*.conf")))
        stand_in = (sys.executable, "-IS", systemctl.__file__)
        self.program("systemctl", *stand_in, self.state, self.unit, self.state / "bin/nginx")
        self.program("useradd", "false")
        self.variables = {
            "PATH": f"{self.state}/bin:{TOOLS}:{os.environ['PATH']}",
            "NOTES_ROOT": self.root,
        }
        self.choices = self.edge.choices | {
            "NOTES_PORT": self.port,
            "NOTES_SERVICE_USER": "nobody" if os.geteuid() == 0 else getpass.getuser(),
        }

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for name in ("notes.pid", "nginx.pid"):
            systemctl.stop(self.state / name)
        shutil.rmtree(self.root)

    def program(self, name, *command):
        file = self.state / "bin" / name
        file.write_text(f'#!/bin/sh\nexec {shlex.join(map(str, command))} "$@"\n')
        file.chmod(0o755)

    def install(self, *arguments, status=0, **variables):
        """Returns all that it printed."""
        done = run_installer(*arguments, **(self.variables | variables))
        journal = self.state / "journal"
        log = journal.read_text()[-3000:] if journal.exists() else ""
        assert done.returncode == status, done.stdout + done.stderr + log
        return done.stdout + done.stderr

    def notes(self, *arguments):
        done = subprocess.run([self.root / "usr/local/bin/notes", *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    @property
    def pid(self):
        return systemctl.running(self.state / "notes.pid")

    @property
    def release(self):
        return (self.root / "opt/notes/current").resolve()

    def get(self, path):
        return httpx.get(self.edge.url + path, verify=self.edge.trust, trust_env=False, timeout=60)
