import pytest

from tests.client.rig import Rig


@pytest.fixture
def rig(start_server):
    with Rig(start_server) as made:
        yield made


@pytest.fixture
def home(tmp_path):
    return tmp_path / "home"


@pytest.fixture
def client(rig, home):
    return rig.device(home)
