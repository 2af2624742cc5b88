import pytest

from tests.releases.stored import RELEASES, Release


@pytest.fixture(params=sorted(RELEASES.glob("[0-9]*")), ids=lambda folder: folder.name)
def release(request):
    return Release(request.param)


@pytest.fixture
def old_server(release, start_server, tmp_path):
    """Today's server on that release's data."""
    return start_server(home=release.unpack("server-home.zip", tmp_path / "server"), clock=release.clock())
