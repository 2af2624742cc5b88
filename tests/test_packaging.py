"""Installed outside the checkout, `notes serve` serves the whole app. This test fetches dependencies."""

import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import httpx
import pytest

from tests.support.process import ServeProcess, environment

PROJECT = Path(__file__).parents[1]
UV = Path(sys.executable).with_name("uv")

pytestmark = pytest.mark.timeout(900)


def run(*command, cwd, **options):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """The working tree without what is ignored, so that nothing built earlier can stand in for the build."""
    copy = tmp_path / "source"
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=PROJECT).split(
        "\0"
    ):
        if (PROJECT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PROJECT / name, copy / name)
    return copy


def source_distribution_of(source):
    """Unpacked. It holds no file that the checkout lacks, so what builds from it builds from both."""
    dist = source.parent / "dist"
    run(sys.executable, "-m", "hatchling", "build", "--target", "sdist", "--directory", dist, cwd=source)
    with tarfile.open(*dist.glob("*.tar.gz")) as archive:
        archive.extractall(dist, filter="data")
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert {name for name in names if not (source / name).exists()} == {"PKG-INFO"}
    (unpacked,) = dist.glob("*/")
    return unpacked


def git_url_of(source):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), (*author, "commit", "--no-verify", "--message=test")):
        run("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


def test_an_installed_copy_serves_the_full_app(source, tmp_path):
    """From the source distribution, through a git URL and the wheel that the installer builds."""
    unpacked = source_distribution_of(source)
    venv = tmp_path / "venv"
    run(UV, "venv", "--python", sys.executable, venv, cwd=tmp_path)
    pins = PROJECT / "requirements/run.txt"
    run(UV, "pip", "install", "--python", venv, "--constraint", pins, git_url_of(unpacked), cwd=tmp_path)
    for folder in (source, unpacked):
        shutil.rmtree(folder)
    (record,) = venv.glob("lib/*/site-packages/sealed_notes-*.dist-info/RECORD")
    installed = {line.split(",")[0] for line in record.read_text().splitlines()} - {"../../../bin/notes"}
    assert {name.split("/")[0].split("-")[0] for name in installed} == {"sealed_notes"}
    notes = venv / "bin/notes"
    (static,) = venv.glob("lib/*/site-packages/sealed_notes/server/static")
    with (
        ServeProcess(tmp_path / "home", command=notes) as server,
        httpx.Client(base_url=server.url, trust_env=False) as http,
    ):
        page = http.get("/login").raise_for_status().text
        built = {f"/{path.relative_to(static).as_posix()}": path for path in static.glob("assets/*")}
        wanted = set(re.findall(r'"(/assets/[^"]+)"', page))
        assert {Path(name).suffix for name in wanted} >= {".js", ".css"} and wanted <= set(built)
        assert any("argon2.worker" in name for name in built)
        for name, path in built.items():
            if path.suffix in (".js", ".css"):
                assert http.get(name).content == path.read_bytes()
        # This takes the migrations, and every dependency of the client.
        register = (notes, "register", "ada", "--server", server.url, "--password-stdin")
        run(*register, cwd=tmp_path, env=environment(tmp_path / "user"), input="plinth marmot quasar fennel")
