"""`make bench`, or one half of it with `make bench ARGS=page` or `ARGS=server`."""

import argparse

from bench import page, server
from bench.report import Report

HALVES = {"page": page.run, "server": server.run}

parser = argparse.ArgumentParser(prog="bench", description=__doc__)
parser.add_argument("half", nargs="?", choices=HALVES)
chosen = parser.parse_args().half
report = Report()
for name, run in HALVES.items():
    if chosen in (None, name):
        run(report)
print(f"\nTargets missed: {len(report.missed)}")
