"""Headless Chromium on the test's own server. TEST_BROWSER names one that is not on the PATH."""

import os
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
# No name resolves, so the browser can reach nothing but the loopback address that it is given.
FLAGS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-gpu",
    "--disable-quic",
]
# Generous, because the first job on a fresh clone compiles every kernel.
PATIENCE_MILLISECONDS = 240_000


@pytest.fixture(scope="session")
def browser_path():
    path = os.environ.get("TEST_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("The console's tests need Chromium or Chrome: install one or set TEST_BROWSER.")
    return shutil.which(path) or path


# Not for the session: while Playwright runs, no other test could start an event loop.
@pytest.fixture(scope="module")
def browser(browser_path):
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser_path, args=FLAGS)


@pytest.fixture
def visit(browser):
    """Opens a page of an API. A script error, a breach of the policy or a foreign request fails."""
    faults = []

    def note_message(message):
        # The browser also logs each answer that is an error, and those are the page's to show.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def open_page(api, path="", **options):
        origin = str(api.base_url).rstrip("/")
        context = contexts.enter_context(browser.new_context(base_url=origin, **options))
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        page = context.new_page()
        page.on("console", note_message)
        page.on("pageerror", lambda error: faults.append(error.stack))
        own = (f"{origin}/", f"blob:{origin}/")
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(f"/{path}")
        return page

    with ExitStack() as contexts:
        yield open_page
    assert not faults
