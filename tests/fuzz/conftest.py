import sys

import pytest

from tests.fuzz.harness import FACTOR


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.timeout(300 * FACTOR))


@pytest.fixture(autouse=True)
def _linux():
    if sys.platform != "linux":
        pytest.skip("The cap on memory needs Linux")
