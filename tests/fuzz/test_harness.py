"""Planted faults, which a run must not let through."""

import re

import pytest

from sealed_notes.errors import NotesError
from tests.fuzz.harness import MEMORY, cases, fuzz
from tests.fuzz.mutations import mutated_bytes


def spin(_):
    while True:
        try:  # noqa: SIM105
            re.fullmatch("(a+)+", "a" * 64 + "b")
        except Exception:
            pass


@pytest.mark.parametrize(
    ("planted", "fault"), [(spin, "OutOfTime"), (lambda _: len(bytes(2 * MEMORY)), "MemoryError")]
)
def test_the_caps_stop_a_case(planted, fault):
    with pytest.raises(AssertionError, match=fault):
        fuzz(planted, [b""], refusals=NotesError, seconds=0.2)


def test_mutation_finds_a_reader_that_trusts_a_length():
    def read(data):
        if not data:
            raise NotesError
        return "accepted" if data[data[0]] else "empty"

    with pytest.raises(AssertionError, match="IndexError"):
        fuzz(read, cases(lambda random: mutated_bytes(random, b"\x03abc"), 50), refusals=NotesError)
