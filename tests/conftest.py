"""A real Redis and real workers, for any test that needs them.

Imports wait until a fixture is used, so tests of the algorithms load no server code.
"""

import gc
import os
import signal
from contextlib import closing
from types import SimpleNamespace

import pytest

from glyphsieve_io.processes import collect_seldom

# Files go to the processes in this order, so that none is left with a long one at the end.
LONGEST_FIRST = (
    "tests/service/console/",
    "tests/service/test_outages.py",
    "tests/workers/test_tree_job.py",
    "tests/workers/test_kills.py",
    "tests/service/test_classifiers.py",
    "tests/classifiers/test_boosted_networks.py",
    "tests/preclassifier/growth/",
    "tests/preclassifier/export/",
    "tests/service/",
    "tests/workers/",
    "tests/classifiers/",
    "tests/glyphsieve/",
    "tests/glyphsieve_lines/",
    "tests/compatibility/",
    "tests/preclassifier/",
    "tests/defect_model/test_reference.py",
)


def pytest_configure():
    # A shell's background jobs ignore Ctrl-C, and the programs that tests start would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # A developer's own settings must neither change a test nor point it at their service.
    for name in [name for name in os.environ if name.startswith("GLYPHSIEVE_")]:
        del os.environ[name]
    # The cores are all in use, and BLAS's spare threads would spin on them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_seldom()


def pytest_collection_modifyitems(items):
    def place(item):
        matches = (n for n, start in enumerate(LONGEST_FIRST) if item.nodeid.startswith(start))
        return next(matches, len(LONGEST_FIRST))

    items.sort(key=place)
    gc.freeze()  # The libraries are loaded by now, and will stay.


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
