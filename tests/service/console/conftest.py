"""Headless Chromium on the tests' own servers. TEST_BROWSER names one that is not on the PATH.

A browser, a tab and a server each take longer to start than most tests to run, so all are shared.
"""

import os
import shutil
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from service.launcher import launch
from tests.service.helpers import connect
from workers import Store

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
# For a click or a download, which at most waits for one request.
ACTION_MILLISECONDS = 90_000
DESKTOP = {"width": 1280, "height": 720}
# Quicker to estimate and to draw than the one that a newcomer gets.
SMALL_DRAFT = {"fonts": ["termes-regular", "heros-regular"], "alphabet": "o"}
# Loading the console costs more than most tests, so one that is loaded is only set back.
SET_BACK = """async ([draft, route]) => {
  const kept = new (await import(new URL("console/lib/draft.js", location))).Draft();
  kept.set({ ...Object.fromEntries(Object.keys(kept.request).map((name) => [name])), ...draft });
  location.hash = route;
}"""
LEFT = "#/left"

_running = ExitStack()


@cache
def _browser(path):
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    _running.callback(_browser.cache_clear)
    _running.callback(_tab.cache_clear)
    playwright = _running.enter_context(sync_playwright())
    browser = _running.enter_context(playwright.chromium.launch(executable_path=path, args=FLAGS))
    context = browser.new_context(reduced_motion="reduce")
    context.set_default_timeout(ACTION_MILLISECONDS)
    return context


@cache
def _tab(browser_path, origin):
    """A tab for one server, and the list of what has gone wrong in it."""
    page, faults = _browser(browser_path).new_page(), []

    def note_message(message):
        # The browser also logs each answer that is an error, and those are the page's to show.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    page.on("console", note_message)
    page.on("pageerror", lambda error: faults.append(error.stack))
    own = (f"{origin}/", f"blob:{origin}/")
    page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
    return page, faults


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(nextitem):
    """While Playwright runs, no other test could start an event loop."""
    try:
        return (yield)
    finally:
        if nextitem is None or nextitem.path.parent != Path(__file__).parent:
            _running.close()


@pytest.fixture(scope="session")
def browser_path():
    path = os.environ.get("TEST_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("The console's tests need Chromium or Chrome: install one or set TEST_BROWSER.")
    yield shutil.which(path) or path
    _running.close()


@pytest.fixture(scope="session")
def _idle_service():
    with (
        launch(workers=0) as stack,
        closing(Store(stack.redis_url)) as store,
        connect(stack.redis_url) as api,
    ):
        yield stack.redis_url, store, api


@pytest.fixture
def idle_redis_url(_idle_service):
    url, store, _ = _idle_service
    store.redis.flushdb()
    return url


@pytest.fixture
def idle_api(_idle_service, idle_redis_url):
    return _idle_service[2]


@pytest.fixture
def visit(browser_path):
    """Opens a page of an API. A script error, a breach of the policy or a foreign request fails."""
    opened = []

    def open_page(api, path="", *, draft=SMALL_DRAFT, viewport=DESKTOP, color_scheme="light"):
        """With `draft=None`, the console is as a newcomer finds it."""
        origin = str(api.base_url).rstrip("/")
        page, faults = _tab(browser_path, origin)
        opened.append((page, faults))
        page.bring_to_front()
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme)
        if draft is None or path == "docs":
            if page.url.startswith(origin):
                page.evaluate("sessionStorage.clear()")
                page.goto("about:blank")
            page.goto(f"{origin}/{path}")
            return page
        if page.url != f"{origin}/{LEFT}":
            page.goto(f"{origin}/{LEFT}")
        page.evaluate(SET_BACK, [draft, path or "#/new"])
        return page

    yield open_page
    found = []
    for page, faults in opened:
        page.context.set_offline(False)
        # A page that is left stops its requests and its timers.
        page.evaluate("left => { location.hash = left; localStorage.clear(); }", LEFT)
        if page.evaluate("Boolean(document.querySelector('dialog, :root:not([data-theme=auto])'))"):
            page.goto("about:blank")
        found += faults
        faults.clear()
    assert not found
