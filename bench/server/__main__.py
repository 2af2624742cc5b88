"""`python -m bench.server [PART...]` runs all parts, or the named ones."""

import sys

from bench.report import Report
from bench.server import PARTS

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"There is no part {unknown.pop()!r}. Choose from: {', '.join(PARTS)}.")
for name in sys.argv[1:] or PARTS:
    PARTS[name](Report())
