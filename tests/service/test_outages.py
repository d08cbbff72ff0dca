"""Redis, the API and the whole of `glyphsieve serve`, killed or full in the middle of a job."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, closing

import httpx
import pytest
from typer.testing import CliRunner

import glyphsieve
from benchmarks.served import PROGRAM, Served, limited_file_size
from glyphsieve.client import Client
from preclassifier.building.request import JobRequest
from service.cli import app
from service.launcher import launch
from service.server import background_api
from tests.glyphsieve_io.helpers import limited
from tests.service.helpers import TINY_JOB, assert_problem, blank_png, look_up
from tests.service.redis_faults import Name, demoted, full_memory
from tests.workers.helpers import SHARDED, is_running, keys_of, wait_for_job, wait_until
from workers import Store, submit


@pytest.fixture(scope="module", autouse=True)
def short_leases():
    """Alone, a live worker cannot lose even the shortest."""
    with limited(max_silence_seconds=1):
        yield


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("serve") / "log"


@pytest.fixture(scope="module")
def served(log):
    with log.open("ab") as file, Served(workers=1, log=file) as served:
        yield served


def wait_for_shards(store, job, shards):
    """Wait until population has finished this many, and is not over."""
    wait_until(lambda: store.health.totals().tasks > shards)
    assert store.jobs.get(job.id).stage == "populate"


def test_a_job_outlives_redis_a_full_redis_and_then_the_whole_of_serve(served, undisturbed, log):
    store = served.store
    job = submit(store, JobRequest(**SHARDED), idempotency_key="once")
    wait_until(lambda: store.jobs.get(job.id).status == "running")
    os.kill(served.redis_pid(), signal.SIGKILL)
    assert httpx.get(f"{served.url}/v1/trees", trust_env=False, timeout=60).is_success

    wait_for_shards(store, job, 1)
    with full_memory(store.redis):
        assert "full" in served.client.job(job.id).waiting
        wait_until(lambda: "waiting for Redis" in log.read_text())

    wait_for_shards(store, job, store.health.totals().tasks)
    started = served.kill()
    assert len(started) >= 2
    wait_until(lambda: not any(map(is_running, started)), timeout=20)
    served.start()
    assert served.client.submit(SHARDED, idempotency_key="once").id == job.id

    job = served.client.wait(job.id, timeout_seconds=240)
    assert served.client.tree_file(job.tree_id) == undisturbed.tree
    assert (job.progress, keys_of(store, job.id)) == (undisturbed.job.progress, {"job"})
    metrics = httpx.get(f"{served.url}/metrics", trust_env=False, timeout=60).text
    assert 'glyphsieve_ended_jobs_total{status="succeeded"} 1.0' in metrics
    samples = re.search(r"^glyphsieve_samples_total (.*)", metrics, re.M)[1]
    assert float(samples) == job.progress.samples
    assert f"job={served.client.submit(TINY_JOB).id} queued" in log.read_text()
    for event in ("stage=populate task=0 done", f"succeeded: tree={job.tree_id}"):
        wait_until(lambda event=event: f"job={job.id} {event}" in log.read_text(), timeout=20)
    assert "Traceback" not in log.read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a running process")
def test_on_a_full_disk_trees_are_served_and_writes_wait_for_room(served, log):
    tree_id, redis = served.run(TINY_JOB).tree_id, served.redis_pid()
    tree = served.client.tree_file(tree_id)
    with httpx.Client(base_url=served.url, timeout=60, trust_env=False) as api:
        with limited_file_size(served, room=2**18):
            wait_until(lambda: "is full or cannot be written: writes wait" in log.read_text())
            answer = api.post("/v1/jobs", json=TINY_JOB)
            assert_problem(answer, 503, "disk", "full")
            assert int(answer.headers["Retry-After"]) > 0
            assert api.get(f"/v1/trees/{tree_id}/file").content == tree
            assert look_up(api, tree_id, [blank_png()]).is_success
            assert api.get("/readyz").is_success
        wait_until(lambda: api.post("/v1/jobs", json=TINY_JOB).is_success, timeout=30)
    assert served.run(TINY_JOB).tree_id == tree_id
    assert served.redis_pid() == redis and "Traceback" not in log.read_text()
    assert served.store.redis.config_get("appendfsync") == {"appendfsync": "always"}


def test_a_second_serve_is_refused_the_folder(served):
    folder = served.data_dir.resolve()
    second = CliRunner().invoke(app, ["serve", "--port", "0", "--data-dir", str(folder)])
    assert (second.exit_code, second.stderr.count("\n")) == (2, 1)
    assert f"Another glyphsieve is using the data folder {folder}" in second.stderr


def test_a_worker_waits_for_redis_outlives_the_api_and_a_failover_and_stops_promptly(short_folder):
    name, log = Name(short_folder), short_folder / "log"
    command = [*PROGRAM, "worker", "--json", "--redis-url", name.url]
    with ExitStack() as cleanup:
        output = {"stdout": subprocess.PIPE, "stderr": cleanup.enter_context(log.open("ab"))}
        worker = cleanup.enter_context(subprocess.Popen(command, **output))
        cleanup.callback(worker.kill)
        with (
            launch(workers=0) as first,
            launch(workers=0) as second,
            Served(workers=0, redis_url=first.redis_url) as served,
        ):
            job = submit(served.store, JobRequest(**TINY_JOB))
            client = cleanup.enter_context(Client(served.url))
            assert not client.job(job.id).finished
            served.kill()

            wait_until(lambda: "waiting for Redis" in log.read_text())
            name.point_at(first.redis_url)
            ready = json.loads(worker.stdout.readline())
            assert ready == {"status": "ready", "pid": worker.pid}
            wait_until(served.store.health.count_workers)
            tree_id = wait_for_job(served.store, job.id).tree_id
            with background_api(first.redis_url, port=httpx.URL(served.url).port):
                tree = client.tree_file(client.wait(job.id).tree_id)
            assert tree == glyphsieve.build(**TINY_JOB).to_bytes()

            name.point_at(second.redis_url)
            with demoted(served.store.redis), closing(Store(second.redis_url)) as store:
                job = wait_for_job(store, submit(store, JobRequest(**TINY_JOB)).id, timeout=60)
                assert job.tree_id == tree_id
        worker.terminate()
        assert worker.wait(timeout=20) == 0
    assert "Traceback" not in log.read_text()
