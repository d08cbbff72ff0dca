import os
import signal
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote

import pytest

from service.launcher import LaunchError, launch
from tests.workers.helpers import is_running, wait_until
from workers import Store

LAUNCHER = """
import pathlib, sys, time
from service.launcher import launch
from preclassifier.building.request import JobRequest
from workers import Store
from workers import submit

with launch(workers=1, data_dir=pathlib.Path(sys.argv[1])) as stack:
    store = Store(stack.redis_url)
    while not store.health.count_workers():
        time.sleep(0.1)
    job = submit(store, JobRequest(alphabet="ab", leaves=2, target_error=1e-7))
    while store.jobs.get(job.id).status == "queued":
        time.sleep(0.1)
    print(job.id, stack.redis.pid, stack.workers[0].pid, flush=True)
    time.sleep(600)
"""


@pytest.mark.parametrize("name", ["data", "My data #1 100% é", "long" * 40])
def test_data_are_durable_and_private_in_any_folder(tmp_path, name):
    with launch(workers=0, data_dir=tmp_path / name) as stack:
        redis = Store(stack.redis_url).redis
        redis.set("kept", "yes")
        assert redis.config_get("port", "appendfsync") == {"port": "0", "appendfsync": "always"}
        socket = Path(unquote(stack.redis_url.removeprefix("unix://")))
        assert stat.S_IMODE(socket.stat().st_mode) == 0o600
    assert not is_running(stack.redis.pid)
    with launch(workers=0, data_dir=tmp_path / name) as stack:
        assert Store(stack.redis_url).redis.get("kept") == b"yes"


def test_a_snapshot_is_restored_as_the_manual_says(idle_store, tmp_path):
    idle_store.redis.set("kept", "yes")
    idle_store.redis.save()
    snapshot = Path(idle_store.redis.config_get("dir")["dir"], "dump.rdb")
    (tmp_path / "appendonly.aof").write_bytes(snapshot.read_bytes())
    for starts in (1, 2):
        with launch(workers=0, data_dir=tmp_path) as stack:
            redis = Store(stack.redis_url).redis
            assert (redis.get("kept"), redis.incr("starts")) == (b"yes", starts)


def test_a_folder_has_one_owner(tmp_path):
    with launch(workers=0, data_dir=tmp_path) as stack:
        refusal = pytest.raises(LaunchError, match="Another glyphsieve is using")
        with refusal, launch(workers=0, data_dir=tmp_path):
            pass
        assert Store(stack.redis_url).redis.ping()


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(LaunchError, match="--data-dir"), launch(data_dir=tmp_path / "file"):
        pass


def test_workers_join_a_given_redis_and_leave_it_running(idle_redis_url):
    with closing(Store(idle_redis_url)) as store:
        with launch(workers=1, redis_url=idle_redis_url) as stack:
            wait_until(lambda: store.health.count_workers() == 1)
        assert (stack.redis, stack.workers[0].deaths, store.health.count_workers()) == (None, 0, 0)


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_no_process_outlives_the_launcher_and_no_job_is_lost(tmp_path, signal_number):
    command = [sys.executable, "-c", LAUNCHER, str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as launcher:
        try:
            job_id, *pids = launcher.stdout.readline().split()
            assert all(map(is_running, pids))
            os.kill(launcher.pid, signal_number)
            # The pipe closes only when every process that inherited it has gone.
            launcher.communicate(timeout=30)
        finally:
            launcher.kill()
    wait_until(lambda: not any(map(is_running, pids)), timeout=20)
    with launch(workers=0, data_dir=tmp_path) as stack:
        assert Store(stack.redis_url).jobs.get(job_id).status == "running"
