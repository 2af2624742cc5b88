"""Fixtures for every test.

`server` runs a test once on each database, and `sqlite_server` once on SQLite. Both start empty, with
default settings but high rate limits. To change those, mark the test or its module, as in
`@pytest.mark.settings(registration="open")`, or call `server.restart(max_items=3)`.
`owner`, `stranger`, `admin` and `visitor` speak raw HTTP to `server`; `@pytest.mark.sqlite_only` spares
them the second run.
"""

import os
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from tests.support.cast import Cast
from tests.support.postgres import Postgres
from tests.support.server import LiveServer


def pytest_configure(config):
    config.addinivalue_line("markers", "settings(**fields): settings for the test's server")
    config.addinivalue_line("markers", "sqlite_only: the database plays no part in the test")


def pytest_generate_tests(metafunc):
    if "database" in metafunc.fixturenames and not metafunc.definition.get_closest_marker("sqlite_only"):
        metafunc.parametrize("database", ["sqlite", "postgres"])


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """No test reads the developer's settings, or touches their notes or their keychain."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("NOTES_") and not name.startswith("NOTES_TEST_"):
                patch.delenv(name)
        patch.setenv("NOTES_HOME", str(tmp_path_factory.mktemp("default-home")))
        patch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.null.Keyring")
        yield


@pytest.fixture(scope="session")
def test_data():
    """The folder of public test files."""
    folder = os.environ.get("NOTES_TEST_DATA")
    if not folder:
        pytest.skip("NOTES_TEST_DATA does not name the folder of public test files")
    return Path(folder)


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as cluster:
        yield cluster


@pytest.fixture
def database():
    return "sqlite"


@pytest.fixture
def database_url(database, request):
    """A fresh PostgreSQL database, or None for SQLite."""
    if database == "sqlite":
        yield None
        return
    cluster = request.getfixturevalue("postgres")
    name = cluster.create_database()
    yield cluster.url(name)
    cluster.drop_database(name)


@pytest.fixture
def start_server(request, tmp_path_factory):
    """Starts a `LiveServer` with a home of its own, and stops it after the test."""
    marked = {}
    for marker in reversed(list(request.node.iter_markers("settings"))):
        marked |= marker.kwargs
    with ExitStack() as running:

        def start(**options):
            home = tmp_path_factory.mktemp("server") / "home"
            return running.enter_context(LiveServer(**({"home": home} | marked | options)))

        yield start


@pytest.fixture
def server(database_url, start_server):
    return start_server(database_url=database_url)


@pytest.fixture
def sqlite_server(start_server):
    return start_server()


@pytest.fixture
def cast(server):
    with closing(Cast(server)) as people:
        yield people


@pytest.fixture
def owner(cast):
    return cast.member("owner")


@pytest.fixture
def stranger(cast):
    return cast.member("stranger")


@pytest.fixture
def admin(cast):
    return cast.member("admin", "admin")


@pytest.fixture
def visitor(cast):
    return cast.visitor()
