"""Chromium with a profile on disk, and the bare page on which the floors are measured."""

import functools
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

from tests.browser.conftest import FLAGS, find_chromium

WEB = Path(__file__).parent.parent / "web"
PATIENCE_MS = 60_000


class _Files(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


@dataclass
class Browser:
    launch: Any
    files: Path
    """What is put here, the bare page can fetch."""
    bare_url: str

    @contextmanager
    def new_device(self, url: str) -> Iterator[Page]:
        """A browser that has never seen the address. Its page has web/bench/probe.ts as `probe`."""
        with tempfile.TemporaryDirectory() as profile, self.launch(profile) as context:
            context.set_default_timeout(PATIENCE_MS)
            context.add_init_script(path=self.files / "probe.js")
            page = context.pages[0]
            page.goto(url)
            yield page


@contextmanager
def start_browser(folder: Path) -> Iterator[Browser]:
    files = folder / "bare"
    subprocess.run(["npm", "run", "--silent", "bench", "--", "--outDir", files], cwd=WEB, check=True)  # noqa: S603, S607
    handler = functools.partial(_Files, directory=str(files))
    with sync_playwright() as playwright, ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        launch = functools.partial(
            playwright.chromium.launch_persistent_context,
            executable_path=find_chromium(),
            args=FLAGS,
            viewport={"width": 1280, "height": 800},
        )
        try:
            yield Browser(launch, files, f"http://localhost:{server.server_port}/")
        finally:
            server.shutdown()


def heap_mb(page: Page) -> float:
    """What the page's script holds, after a garbage collection."""
    session = page.context.new_cdp_session(page)
    session.send("HeapProfiler.collectGarbage")
    usage = session.send("Runtime.getHeapUsage")
    session.detach()
    return float(usage["usedSize"] + usage["backingStorageSize"] + usage["embedderHeapUsedSize"]) / 1e6


def busy_ms(page: Page, work: Callable[[], None]) -> float:
    """How long the page's thread works meanwhile."""
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def seconds() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return float(next(each["value"] for each in metrics if each["name"] == "TaskDuration"))

    before = seconds()
    work()
    after = seconds()
    session.detach()
    return (after - before) * 1000
