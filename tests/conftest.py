"""A real Redis and real workers, for any test that needs them.

Imports wait until a fixture is used, so tests of the algorithms load no server code.
"""

import os
import signal
from contextlib import closing
from types import SimpleNamespace

import pytest


def pytest_configure():
    # A shell's background jobs ignore Ctrl-C, and the programs that tests start would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # A developer's own settings must neither change a test nor point it at their service.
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


@pytest.fixture(scope="session")
def undisturbed(store):
    """A job of several shards as two workers run it with no fault, and the bytes of its tree."""
    from preclassifier.building.request import JobRequest
    from tests.workers.helpers import SHARDED, wait_for_job
    from workers import submit

    job = wait_for_job(store, submit(store, JobRequest(**SHARDED)).id)
    return SimpleNamespace(job=job, tree=store.trees.data(job.tree_id))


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
