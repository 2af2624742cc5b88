"""Runs seeded cases, each under a cap on memory and time, and gathers their faults."""

import os
import re
import resource
import signal
import traceback
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import hypothesis
from hypothesis import strategies as st

from sealed_notes.protocol.limits import MIB

_factor, _, _seed = os.environ.get("NOTES_TEST_FUZZ", "1").partition(":")
FACTOR, SEED = int(_factor), int(_seed or 0)

CPU_SECONDS = 5  # Processor time, so that a busy machine fails no case.
MEMORY = 768 * MIB  # A header may ask Argon2id for 512.
RANDOM = st.randoms(use_true_random=True)


class OutOfTime(BaseException):
    """No `except Exception` swallows it."""


def _out_of_time(*_):
    raise OutOfTime


@contextmanager
def _limit(kind, value):
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (value, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(kind, before)


@contextmanager
def capped(seconds):
    """The caps are on the process, so they also hold for a server in another thread."""
    held = int(re.search(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024
    # Compiled code may never look at the timer. Then the kernel ends the process.
    last_resort = int(sum(os.times()[:2]) + seconds + 60)
    handler = signal.signal(signal.SIGPROF, _out_of_time)
    with _limit(resource.RLIMIT_DATA, held + MEMORY), _limit(resource.RLIMIT_CPU, last_resort):
        signal.setitimer(signal.ITIMER_PROF, seconds)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
            signal.signal(signal.SIGPROF, handler)


def draw(strategy, count, name):
    """Up to `count` values. Hypothesis's first is left out: it is the simplest, whatever the seed."""
    values = []

    @hypothesis.seed(f"{SEED} {name}")
    @hypothesis.settings(
        max_examples=count + 1,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategy)
    def collect(value):
        values.append(value)

    collect()
    return values[1:] or values


def fuzz(attempt, inputs, *, refusals=(), seconds=CPU_SECONDS):
    """Fails with one example of each fault. Returns how often each outcome came.

    An outcome is what `attempt` returns, or the name of one of `refusals`.
    """
    outcomes, faults = Counter(), {}
    for given in inputs:
        try:
            with capped(seconds):
                outcomes[attempt(given) or "accepted"] += 1
        except refusals as error:
            outcomes[type(error).__name__] += 1
        except (Exception, OutOfTime) as error:
            outcomes["fault"] += 1
            frames = traceback.extract_tb(error.__traceback__)[1:]
            place = [frame for frame in frames if "site-packages" not in frame.filename][-4:]
            cause = f"{type(error).__name__}: {str(error)[:600]}"
            key = (
                cause.partition("\n")[0][:100]
                if isinstance(error, AssertionError)
                else (type(error), *place[-1][:2])
            )
            faults.setdefault(key, f"{''.join(traceback.format_list(place))}{cause}\nInput: {given!a:.3000}")
    print(f"{outcomes.total()} cases: {dict(outcomes)}")
    assert not faults, f"With NOTES_TEST_FUZZ={FACTOR}:{SEED}\n\n" + "\n\n".join(faults.values())
    return outcomes


def cases(make, count):
    """Calls `make` with a seeded `Random`, `count` times in a short run."""
    (random,) = draw(RANDOM, 1, make.__qualname__)
    return (make(random) for _ in range(count * FACTOR))
