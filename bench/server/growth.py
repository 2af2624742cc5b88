"""Ten times the notes, against the same server with 10,000."""

from contextlib import ExitStack
from statistics import median

from bench.report import Report
from bench.server.device import Device, Failure
from bench.server.notes import NOTES, Notes
from bench.server.servers import RealServer
from bench.server.transfers import by_turns

MANY = 10 * NOTES
TARGET = 12
THE_SAME = 1.1  # As near as two medians of one request come.
UPLOADS, DOWNLOADS, IDLE_SYNCS = 3, 3, 500


def run(report: Report) -> None:
    report.section(f"Server, {MANY:,} notes; the floor is {NOTES:,}")
    vaults = [Notes(MANY), Notes(NOTES)]
    uploads: list[list[float]] = [[], []]
    with ExitStack() as stack:
        for _ in range(UPLOADS):
            stack.close()  # Each upload goes into an empty database.
            servers = [stack.enter_context(RealServer()) for _ in vaults]
            filled = [(server.new_account(), notes) for server, notes in zip(servers, vaults, strict=True)]
            for samples, (device, notes) in zip(uploads, filled, strict=True):
                samples.append(device.upload(*notes.batches))
        many, few = map(median, uploads)
        report.ratio("Upload in batches", many, few, TARGET)

        many, few = by_turns(filled, DOWNLOADS, lambda pair, _: pair[0].download(pair[1].writes))
        report.ratio("Full download", many, few, TARGET)

        many, few = (server.megabytes("VmHWM") for server in servers)
        report.ratio("Peak memory", many, few, TARGET, "MB")

        # A cursor from the future is answered with the present one.
        current = [(device, device.sync(2**52, 0)[0]["cursor"]) for device, _ in filled]
        many, few = by_turns(current, IDLE_SYNCS, lambda pair, _: _idle_sync(*pair))
        report.ratio("A sync with nothing new", many, few, THE_SAME)


def _idle_sync(device: Device, cursor: int) -> float:
    page, took = device.sync(cursor, cursor)
    if page["rows"] or page["cursor"] != cursor:
        raise Failure("A sync found news where nothing had changed")
    return took
