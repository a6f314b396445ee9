import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge", "msedge")
_INSTALLED_AT = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_QUIET = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

expect.set_options(timeout=15_000)


@pytest.fixture(scope="session")
def browser():
    found = [*filter(None, map(shutil.which, _COMMANDS)), *(path for path in _INSTALLED_AT if Path(path).exists())]
    if not found:
        stop = pytest.fail if os.environ.get("LANEWATCH_REQUIRE_BROWSER") else pytest.skip
        stop("Browser tests need Chromium, Chrome or Edge, and none was found.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0], args=_QUIET)


@pytest.fixture
def page(browser, server):
    """A page at 1366 x 768 that must raise no script error and ask nothing of another host."""
    page, problems = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", problems.append)
    page.on(
        "request",
        lambda request: request.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or problems.append(request.url),
    )
    yield page
    page.context.close()
    assert not problems
