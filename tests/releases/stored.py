"""The folder of one release, and what a client finds in an account, in the form of `expected.json`."""

import json
import shutil
from datetime import datetime
from pathlib import Path

from sealed_notes import Client
from tests.support.authenticators import App
from tests.support.server import ManualClock

RELEASES = Path(__file__).parent
EXPORTS = ("terminal.zip", "page.zip", "terminal.sealed", "page.sealed")


def milliseconds(time):
    return int(datetime.fromisoformat(time).timestamp() * 1000)


def clock_at(time):
    clock = ManualClock()
    clock.now = milliseconds(time)
    return clock


class Release:
    def __init__(self, folder):
        self.folder = folder
        self.expected = json.loads((folder / "expected.json").read_text("utf-8"))
        self.ada, self.grace = self.expected["ada"], self.expected["grace"]

    def unpack(self, name, to):
        """Private, as the release left it."""
        shutil.unpack_archive(self.folder / name, to)
        for path in (to, *to.rglob("*")):
            path.chmod(0o700 if path.is_dir() else 0o600)
        return to

    def clock(self):
        """A minute after the files were made, so that nothing in them has expired."""
        clock = clock_at(self.expected["made"])
        clock.advance(60_000)
        return clock


def sign_in_ada(server, release):
    app = App(release.ada["totp"], server.clock)
    return Client.login(server.url, "ada", release.ada["password"], ask_code=lambda _: app.code())


def written_by(account):
    return {"folders": account["folders"], "notes": account["notes"]}


def held_by(client):
    assert client.sync() == []
    paths = {folder.id: list(folder.path) for folder in client.folders()}
    notes = client.notes()
    assert len({note.title for note in notes}) == len(notes)
    return {
        "folders": sorted(paths.values()),
        "notes": {note.title: _described(client, note, paths) for note in notes},
    }


def _described(client, note, paths):
    body = note.body
    for file in note.attachments:
        body = body.replace(f"attachment:{file.id}", f"attachment:{file.name}")
    return {
        "body": body,
        "folder": paths[note.folder_id] if note.folder_id else [],
        "tags": list(note.tags),
        "flags": [flag for flag in ("archived", "pinned", "starred", "trashed") if getattr(note, flag)],
        "files": [
            {"name": file.name, "type": file.type, "text": b"".join(client.read_attachment(file)).decode()}
            for file in note.attachments
        ],
        "created": note.created.isoformat(),
        "modified": note.modified.isoformat(),
    }
