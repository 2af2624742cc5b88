"""A stand-in for systemctl, run as a program: systemctl.py STATE_FOLDER UNIT_FILE NGINX_COMMAND ARGUMENT...

It really starts the unit's ExecStart, with its environment, user, umask and the kernel's part of its sandbox
that needs no namespace. Where systemd would refuse a system call outside the filter, this kills the process,
so that no test can overlook one.
"""

import ctypes
import errno
import os
import pwd
import shlex
import signal
import socket
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
KILL_PROCESS, ERRNO, ALLOW, EQUAL = 0x80000000, 0x00050000, 0x7FFF0000, 4


class Comparison(ctypes.Structure):
    _fields_ = (
        ("argument", ctypes.c_uint),
        ("operator", ctypes.c_int),
        ("value", ctypes.c_uint64),
        ("unused", ctypes.c_uint64),
    )


def assignments(path):
    found = defaultdict(list)
    for line in Path(path).read_text().splitlines():
        if "=" in line and not line.startswith("#"):
            name, _, value = line.partition("=")
            found[name].append(value.strip('"'))
    return found


def allowed_calls(filters):
    listing = subprocess.check_output(
        ["systemd-analyze", "syscall-filter"], text=True, stderr=subprocess.DEVNULL
    )
    groups = {}
    for block in listing.split("\n\n"):
        lines = [line.strip() for line in block.splitlines() if not line.strip().startswith("#")]
        if lines:
            groups[lines[0]] = lines[1:]

    def expand(names):
        return set().union(*(expand(groups[name]) if name in groups else {name} for name in names))

    calls = set()
    for line in filters:
        named = expand(line.lstrip("~").split())
        calls = calls - named if line.startswith("~") else calls | named
    return calls


def confinement(unit):
    calls = allowed_calls(unit["SystemCallFilter"])
    seccomp = ctypes.CDLL("libseccomp.so.2")
    seccomp.seccomp_init.restype = ctypes.c_void_p
    rules = ctypes.c_void_p(seccomp.seccomp_init(KILL_PROCESS))

    def add(action, call, *first_argument):
        number = seccomp.seccomp_syscall_resolve_name(call.encode())
        tests = [ctypes.byref(Comparison(0, EQUAL, value)) for value in first_argument]
        seccomp.seccomp_rule_add_array(rules, action, number, len(tests), *(tests or [None]))

    for call in calls - {"socket"}:
        add(ALLOW, call)
    if os.geteuid() == 0 and not unit["User"]:
        add(ERRNO | errno.EPERM, "fchown")  # SQLite tries it as root only, and ignores a refusal.
    families = {getattr(socket, name) for name in unit["RestrictAddressFamilies"][0].split()}
    for family in socket.AddressFamily:
        add(ALLOW if family in families else ERRNO | errno.EAFNOSUPPORT, "socket", family)

    def confine():
        if unit["MemoryDenyWriteExecute"] == ["yes"]:  # Kernels before 6.3 do not know this.
            ctypes.CDLL(None).prctl(PR_SET_MDWE, *map(ctypes.c_ulong, (REFUSE_EXEC_GAIN, 0, 0, 0)))
        assert seccomp.seccomp_load(rules) == 0  # Sets NoNewPrivileges too.

    return confine


def start(unit_file, state):
    unit = assignments(unit_file)
    env = {name: values[-1] for file in unit["EnvironmentFile"] for name, values in assignments(file).items()}
    identity = {}
    if unit["User"] and os.geteuid() == 0:
        user = pwd.getpwnam(unit["User"][0])
        identity = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
    with (state / "journal").open("a") as journal:
        process = subprocess.Popen(
            shlex.split(unit["ExecStart"][0]),
            env={"PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"} | env,
            cwd=unit["WorkingDirectory"][0],
            umask=int(unit["UMask"][0], 8),
            preexec_fn=confinement(unit),
            stdin=subprocess.DEVNULL,
            stdout=journal,
            stderr=journal,
            **identity,
        )
    (state / "notes.pid").write_text(str(process.pid))


def running(pid_file):
    with suppress(OSError, ValueError):
        pid = int(pid_file.read_text())
        if Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z":
            return pid
    return None


def stop(pid_file):
    deadline = time.monotonic() + 30
    if pid := running(pid_file):
        os.kill(pid, signal.SIGTERM)
    while running(pid_file):
        assert time.monotonic() < deadline, "it ignored SIGTERM"
        time.sleep(0.02)
    pid_file.unlink(missing_ok=True)


def main(state, unit_file, nginx, *arguments):
    state = Path(state)
    with (state / "calls").open("a") as calls:
        print(*arguments, file=calls)
    match [word for word in arguments if word not in ("--user", "--quiet")]:
        case ["daemon-reload"] | ["enable", "notes"]:
            pass
        case ["is-active", "notes"]:
            sys.exit(0 if running(state / "notes.pid") else 3)
        case ["stop", "notes"] | ["disable", "--now", "notes"]:
            stop(state / "notes.pid")
        case ["restart", "notes"]:
            stop(state / "notes.pid")
            start(unit_file, state)
        case ["reload-or-restart" | "try-reload-or-restart", "nginx"]:
            reload = ["-s", "reload"] if running(state / "nginx.pid") else []
            subprocess.run([nginx, *reload], check=True, stderr=subprocess.DEVNULL)
        case _:
            sys.exit(f"systemctl: not expected: {arguments}")


if __name__ == "__main__":
    main(*sys.argv[1:])
