"""A real Redis and real workers, for any test that needs them.

Imports wait until a fixture is used, so tests of the algorithms load no server code.
"""

import os
from contextlib import closing

import pytest


def pytest_configure():
    """A developer's own settings must neither change a test nor point it at their service."""
    for name in [name for name in os.environ if name.startswith("GLYPHSIEVE_")]:
        del os.environ[name]


@pytest.fixture(scope="session")
def redis_url():
    """A Redis with two workers, shared by the whole session. Leave no long job running in it."""
    from service.launcher import launch

    with launch(workers=2, log_level="WARNING") as stack:
        yield stack.redis_url


@pytest.fixture(scope="session")
def store(redis_url):
    from workers import Store

    with closing(Store(redis_url)) as store:
        yield store


@pytest.fixture
def idle_redis_url():
    """An empty Redis of the test's own, with no worker: jobs stay queued."""
    from service.launcher import launch

    with launch(workers=0) as stack:
        yield stack.redis_url


@pytest.fixture
def idle_store(idle_redis_url):
    from workers import Store

    with closing(Store(idle_redis_url)) as store:
        yield store
