"""Upload, download and one save, on the real server and the bare one by turns."""

import hashlib
import time
from collections.abc import Callable, Sequence
from random import Random
from statistics import median
from typing import TypeVar

import msgpack

from bench.report import Report
from bench.server.device import Device, milliseconds_since
from bench.server.notes import NOTES, Notes, body, edited, seeded
from bench.server.servers import BareServer, RealServer
from sealed_notes.protocol.fields import WRAPPED_KEY_BYTES
from sealed_notes.protocol.protection import KEY_RECORD_BYTES
from tests.support import forms

T = TypeVar("T")

TARGET = 1.5
UPLOADS, DOWNLOADS, SAVES, ROTATIONS = 5, 11, 500, 5


def by_turns(subjects: Sequence[T], rounds: int, work: Callable[[T, int], float]) -> list[float]:
    """Each subject's median, after one round to warm up. They take turns at going first."""
    samples: list[list[float]] = [[] for _ in subjects]
    for number in range(rounds + 1):
        for subject, own in list(zip(subjects, samples, strict=True))[:: -1 if number % 2 else 1]:
            own.append(work(subject, number))
    return [median(own[1:]) for own in samples]


def run(report: Report) -> None:
    report.section(f"Server, {NOTES:,} notes")
    notes, chance = Notes(NOTES), seeded(1)
    with RealServer() as real, BareServer() as bare:
        accounts = [[server.new_account() for _ in range(UPLOADS + 1)] for server in (real, bare)]
        ours, floor = by_turns(accounts, UPLOADS, lambda each, number: each[number].upload(*notes.batches))
        report.ratio("Upload in batches", ours, floor, TARGET)

        devices = [each[-1] for each in accounts]
        ours, floor = by_turns(devices, DOWNLOADS, lambda device, _: device.download(notes.writes))
        report.ratio("Full download", ours, floor, TARGET)

        saves = [notes.writes[0]]
        for _ in range(SAVES + 1):
            saves.append(edited(saves[-1], chance))
        ours, floor = by_turns(devices, SAVES, lambda device, number: device.upload(body(saves[number + 1])))
        report.ratio("One durable save", ours, floor, TARGET)
        for device in devices:
            device.download([saves[-1], *notes.writes[1:]])

        rotations = [_rotate(devices[0], chance) for _ in range(ROTATIONS)]
        report.figure("The two requests of a rotation", median(rotations))


def _rotate(device: Device, chance: Random) -> float:
    """Without a new password, so that no Argon2id runs."""
    start = time.perf_counter()
    wrapped = msgpack.unpackb(device.call("GET", "/api/auth/keys/wrapped"))
    took = milliseconds_since(start)
    old = wrapped["records"]
    ids = [old[at : at + KEY_RECORD_BYTES - WRAPPED_KEY_BYTES] for at in range(0, len(old), KEY_RECORD_BYTES)]
    form = {
        "key_set": forms.key_set(wrapped["key_version"] + 1),
        "password": None,
        "replaces_records": hashlib.sha256(old).digest(),
        "records": b"".join(item_id + chance.randbytes(WRAPPED_KEY_BYTES) for item_id in ids),
    }
    start = time.perf_counter()
    device.call("POST", "/api/auth/keys/rotate", msgpack.packb(form))
    return took + milliseconds_since(start)
