"""Headless Chromium on the tests' own servers. TEST_BROWSER names one that is not on the PATH.

A browser, a tab and a server each take longer to start than most tests to run, so all are shared.
"""

import json
import os
import shutil
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path
from urllib.parse import urlencode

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
DESKTOP = {"width": 1280, "height": 720}
# Quicker to estimate and to draw than the one that a newcomer gets.
SMALL_DRAFT = {"fonts": ["termes-regular", "heros-regular"], "alphabet": "o"}
# Runs before each page's own scripts. Only a test's first address has a draft.
START_AFRESH = """{
  const draft = new URLSearchParams(location.search).get("draft");
  if (draft) {
    localStorage.clear();
    sessionStorage.clear();
    sessionStorage.setItem("glyphsieve.draft", draft);
    history.replaceState(null, "", location.pathname + location.hash);
  }
}"""

_running = ExitStack()


@cache
def _tab(browser_path):
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    _running.callback(_tab.cache_clear)
    playwright = _running.enter_context(sync_playwright())
    browser = playwright.chromium.launch(executable_path=browser_path, args=FLAGS)
    page = _running.enter_context(browser).new_page(reduced_motion="reduce")
    page.context.set_default_timeout(PATIENCE_MILLISECONDS)
    page.add_init_script(START_AFRESH)
    return page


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
    page, faults, own = _tab(browser_path), [], []

    def note_message(message):
        # The browser also logs each answer that is an error, and those are the page's to show.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def open_page(api, path="", *, draft=SMALL_DRAFT, viewport=DESKTOP, color_scheme="light"):
        """With `draft=None`, the New job page is as a newcomer finds it."""
        origin = str(api.base_url).rstrip("/")
        own.extend((f"{origin}/", f"blob:{origin}/"))
        page.context.set_offline(False)
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme)
        name, mark, route = path.partition("#")
        page.goto(f"{origin}/{name}?{urlencode({'draft': json.dumps(draft)})}{mark}{route}")
        return page

    listeners = {
        "console": note_message,
        "pageerror": lambda error: faults.append(error.stack),
        "request": lambda sent: sent.url.startswith(tuple(own)) or faults.append(sent.url),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    yield open_page
    # A page that is left stops its requests and its timers.
    page.evaluate("location.hash = '#/left'")
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert not faults
