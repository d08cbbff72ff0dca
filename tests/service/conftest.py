"""The API on real sockets, over the session's Redis and workers or over an idle Redis."""

import tempfile
from pathlib import Path

import pytest

from tests.service.helpers import JOB, build, connect


@pytest.fixture(scope="session")
def api(redis_url):
    with connect(redis_url) as http:
        yield http


@pytest.fixture
def idle_api(idle_redis_url):
    with connect(idle_redis_url) as http:
        yield http


@pytest.fixture
def short_folder():
    """A folder whose path is short enough to hold a socket."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        yield Path(folder)


@pytest.fixture(scope="session")
def tree_id(api):
    return build(api, JOB)["tree_id"]


@pytest.fixture(scope="session")
def tree_file(api, tree_id, tmp_path_factory):
    path = tmp_path_factory.mktemp("tree") / "tree.npz"
    path.write_bytes(api.get(f"/v1/trees/{tree_id}/file").content)
    return path
