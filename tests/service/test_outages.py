"""Redis, the API and the whole of `glyphsieve serve`, killed or full in the middle of a job."""

import json
import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path

import httpx
import pytest
from typer.testing import CliRunner

from benchmarks.served import PROGRAM, Served
from defect_model.fonts import bundled_face
from service.cli import app
from service.launcher import launch
from tests.service.helpers import TINY_JOB, assert_problem
from tests.workers.helpers import SHARDED, is_running, keys_of, wait_until
from workers import Store


def wait_for_shards(store, job, shards):
    """Wait until population has finished this many, and is not over."""
    wait_until(lambda: store.health.totals().tasks > shards)
    assert store.jobs.get(job.id).stage == "populate"


def test_a_job_outlives_redis_a_full_redis_and_then_the_whole_of_serve(undisturbed, tmp_path):
    with (tmp_path / "log").open("ab") as log, Served(workers=1, log=log) as served:
        store, job = served.store, served.client.submit(SHARDED, idempotency_key="once")
        wait_until(lambda: store.jobs.get(job.id).status == "running")
        os.kill(served.redis_pid(), signal.SIGKILL)

        wait_for_shards(store, job, 1)
        store.redis.config_set("maxmemory", 1)
        assert "full" in served.client.job(job.id).waiting
        wait_until(lambda: "waiting for Redis" in (tmp_path / "log").read_text())
        store.redis.config_set("maxmemory", 0)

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
        assert (
            float(re.search(r"^glyphsieve_samples_total (.*)", metrics, re.M)[1])
            == job.progress.samples
        )
    lines = (tmp_path / "log").read_text()
    for event in ("queued", "stage=populate task=0 done", f"succeeded: tree={job.tree_id}"):
        assert f"job={job.id} {event}" in lines


def test_a_job_and_its_client_outlive_the_api(redis_url, undisturbed):
    with Served(workers=0, redis_url=redis_url) as served:
        job = served.client.submit(SHARDED)
        served.kill()
        assert not served.store.jobs.get(job.id).finished
        served.start()
        job = served.client.wait(job.id, timeout_seconds=240)
        assert served.client.tree_file(job.tree_id) == undisturbed.tree


def test_a_second_serve_is_refused_the_folder(tmp_path):
    with launch(workers=0, data_dir=tmp_path):
        second = CliRunner().invoke(app, ["serve", "--port", "0", "--data-dir", str(tmp_path)])
    assert (second.exit_code, second.stderr.count("\n")) == (2, 1)
    assert f"Another glyphsieve is using the data folder {tmp_path}" in second.stderr


@pytest.fixture
def short_folder():
    """A data folder whose path is short enough to hold the socket itself."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        yield Path(folder)


def test_a_worker_waits_for_redis_and_stops_promptly_without_it(short_folder):
    command = [*PROGRAM, "worker", "--json", "--redis-url", f"unix://{short_folder}/redis.sock"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as worker:
        try:
            assert "waiting for Redis" in worker.stderr.readline()
            with launch(workers=0, data_dir=short_folder) as stack:
                assert json.loads(worker.stdout.readline()) == {
                    "status": "ready",
                    "pid": worker.pid,
                }
                wait_until(Store(stack.redis_url).health.count_workers)
            worker.terminate()
            assert worker.wait(timeout=20) == 0
        finally:
            worker.kill()


def fill_memory(redis):
    redis.config_set("maxmemory", 1)
    return lambda: redis.config_set("maxmemory", 0)


def break_disk(redis):
    """A folder in the snapshot's place makes saving fail, as a full disk does."""
    Path(redis.config_get("dir")["dir"], "dump.rdb").mkdir()
    redis.config_set("save", "3600 1")
    redis.bgsave()
    wait_until(lambda: redis.info("persistence")["rdb_last_bgsave_status"] == "err")
    return lambda: redis.config_set("save", "")


def lose_replicas(redis):
    redis.config_set("min-replicas-to-write", 1)
    return lambda: redis.config_set("min-replicas-to-write", 0)


@pytest.mark.parametrize("fault", [fill_memory, break_disk, lose_replicas])
def test_a_redis_that_takes_no_writes_gives_503_and_still_serves_reads(idle_api, idle_store, fault):
    location = idle_api.post("/v1/jobs", json=TINY_JOB).headers["Location"]
    repair = fault(idle_store.redis)
    font = {"file": ("own.otf", bundled_face("termes-bold").data)}
    for answer in (
        idle_api.post("/v1/jobs", json=TINY_JOB),
        idle_api.post("/v1/fonts", files=font),
    ):
        assert_problem(answer, 503, "Redis")
        assert int(answer.headers["Retry-After"]) > 0
    assert "takes no writes" in idle_api.get(location).json()["waiting"]
    repair()
    assert "No worker" in idle_api.get(location).json()["waiting"]
    assert idle_api.post("/v1/jobs", json=TINY_JOB).status_code == 202
    assert idle_api.get("/v1/jobs").json()["total"] == 2
