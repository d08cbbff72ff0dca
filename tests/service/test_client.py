import threading

import pytest

from glyphsieve.client import Client, ServiceError
from glyphsieve_io import InputError
from preclassifier import Tree
from tests.service.helpers import TINY_JOB, connect


def client_of(api, **options):
    return Client(str(api.base_url), **options)


def test_submit_wait_with_progress_and_fetch(api):
    seen = []
    with client_of(api) as client:
        job = client.wait(
            client.submit(TINY_JOB | {"seed": 17, "rule": "martingale"}).id, seen.append
        )
        tree = Tree.from_bytes(client.tree_file(job.tree_id))
        assert tree.summary() == client.tree(job.tree_id)
    assert seen[-1] == job and not any(each.finished for each in seen[:-1])
    curve, progress = job.progress.failure_curve, job.progress
    assert sum(point.samples for point in curve) == progress.samples > 0
    assert sum(point.failures for point in curve) == progress.failures > 0


def test_a_wait_that_times_out_leaves_the_job_and_a_cancel_ends_a_wait(idle_api):
    with client_of(idle_api) as client:
        job = client.submit(TINY_JOB)
        assert client.estimate(TINY_JOB).classes == job.progress.classes_total
        with pytest.raises(TimeoutError, match="still queued"):
            client.wait(job.id, timeout_seconds=0)
        threading.Timer(0.1, client.cancel, [job.id]).start()
        assert client.wait(job.id, timeout_seconds=120).status == "cancelled"


def test_a_refusal_carries_the_detail_and_the_status(api):
    with client_of(api) as client, pytest.raises(ServiceError, match="no-such-font") as refusal:
        client.submit({"fonts": ["no-such-font"]})
    assert refusal.value.status == 422


def test_the_key_is_the_argument_or_else_the_variable(redis_url, tree_id, monkeypatch):
    key = "a-key-for-the-client's-test"
    with connect(redis_url, key) as api:
        monkeypatch.setenv("GLYPHSIEVE_API_KEY", f"{key}\r\n")
        with client_of(api) as client:
            assert client.tree(tree_id).id == tree_id
        with client_of(api, api_key="other") as client, pytest.raises(ServiceError) as refusal:
            client.tree(tree_id)
    assert refusal.value.status == 401


@pytest.mark.parametrize("key", ["sécret", "sec\nret"])
def test_a_key_that_no_header_can_hold_is_refused_without_being_shown(api, key):
    with pytest.raises(InputError, match="printable ASCII") as refusal:
        client_of(api, api_key=key)
    assert "cret" not in str(refusal.value) and "sec" not in str(refusal.value)
