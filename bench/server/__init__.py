"""The server's half of `make bench`: real `notes serve` processes, over HTTP on loopback. Needs Linux."""

from bench.report import Report
from bench.server import growth, memory, transfers, typists

PARTS = {"transfers": transfers.run, "growth": growth.run, "memory": memory.run, "typists": typists.run}


def run(report: Report) -> None:
    """Raises on an error or a lost save. A missed target is only reported."""
    for part in PARTS.values():
        part(report)
