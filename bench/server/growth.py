"""Ten times the notes, against the same server with 10,000."""

from collections.abc import Callable
from contextlib import ExitStack
from statistics import median

from bench.report import Report
from bench.server.device import Device, Failure
from bench.server.notes import NOTES, Notes, body
from bench.server.servers import BareServer, RealServer
from bench.server.transfers import by_turns

MANY = 10 * NOTES
TARGET = 12
THE_SAME = 1.1  # As near as two medians of one request come.
UPLOADS, DOWNLOADS, IDLE_SYNCS = 3, 3, 500


def run(report: Report) -> None:
    report.section(f"Server, {MANY:,} notes; the floor is {NOTES:,}")
    vaults = [Notes(MANY), Notes(NOTES)]
    many, few = _uploads(RealServer, vaults)
    report.ratio("Upload in batches", many, few, TARGET)
    many, few = _uploads(BareServer, vaults)
    report.figure("The same ratio on the bare server", many / few, "×")

    with ExitStack() as stack:
        servers = [stack.enter_context(RealServer()) for _ in vaults]
        filled = [(server.new_account(), notes) for server, notes in zip(servers, vaults, strict=True)]
        for device, notes in filled:
            device.upload(*notes.batches)

        many, few = by_turns(filled, DOWNLOADS, lambda pair, _: pair[0].download(pair[1].writes))
        report.ratio("Full download", many, few, TARGET)

        many, few = (server.megabytes("VmHWM") for server in servers)
        report.ratio("Peak memory", many, few, TARGET, "MB")

        # A cursor from the future is answered with the present one.
        current = [(device, device.sync(2**52, 0)[0]["cursor"]) for device, _ in filled]
        many, few = by_turns(current, IDLE_SYNCS, lambda pair, _: _idle_sync(*pair))
        report.ratio("A sync with nothing new", many, few, THE_SAME)


def _uploads(start: Callable[[], RealServer | BareServer], vaults: list[Notes]) -> list[float]:
    """Each vault's median. Every upload goes to a new server, warmed up with one note."""

    def upload(notes: Notes) -> float:
        with start() as server:
            server.new_account().upload(body(notes.writes[0]))
            return server.new_account().upload(*notes.batches)

    rounds = [[upload(notes) for notes in vaults] for _ in range(UPLOADS)]
    return [median(samples) for samples in zip(*rounds, strict=True)]


def _idle_sync(device: Device, cursor: int) -> float:
    page, took = device.sync(cursor, cursor)
    if page["rows"] or page["cursor"] != cursor:
        raise Failure("A sync found news where nothing had changed")
    return took
