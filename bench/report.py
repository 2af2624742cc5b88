"""Prints each figure beside its floor and its target."""

import math
from collections.abc import Sequence


def percentile(samples: Sequence[float], rank: float) -> float:
    """The smallest sample that `rank` percent of them do not exceed."""
    return sorted(samples)[math.ceil(len(samples) * rank / 100) - 1]


class Report:
    def __init__(self) -> None:
        self.missed: list[str] = []

    def section(self, title: str) -> None:
        print(f"\n{title:<58}{'measured':>12}{'floor':>12}{'ratio':>8}  target", flush=True)

    def ratio(self, work: str, value: float, floor: float, target: float, unit: str = "ms") -> None:
        """`value` should be at most `target` times `floor`."""
        beside = f"{_figure(floor, unit)}{value / floor:7.2f}×"
        self._judged(work, _figure(value, unit) + beside, f"{target:g}×", value <= floor * target)

    def limit(self, work: str, value: float, limit: float, unit: str) -> None:
        self._judged(work, _figure(value, unit) + " " * 20, f"{limit:g} {unit}", value < limit)

    def figure(self, work: str, value: float, unit: str = "ms") -> None:
        """One that has no target."""
        print(f"  {work:<56}{_figure(value, unit)}", flush=True)

    def _judged(self, work: str, figures: str, target: str, met: bool) -> None:
        print(f"  {work:<56}{figures}  {target:<7} {'met' if met else 'MISSED'}", flush=True)
        if not met:
            self.missed.append(work)


def _figure(value: float, unit: str) -> str:
    return f"{value:,.{1 if value < 100 else 0}f} {unit}".rjust(12)
