"""`kill -9` of a task's process, of its worker or of both, in each stage of a real job."""

import os
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from preclassifier.building.request import JobRequest
from tests.workers import held_tree_job
from tests.workers.held_tree_job import held, runs
from tests.workers.helpers import SHARDED, is_running, keys_of, stack_of, wait_for_job, wait_until
from workers import Store, submit

STAGES = ["grow", "populate", "merge"]
VICTIMS = ["child", "worker", "both"]
RESUME_SECONDS = 30


def kill_in_each_stage(victim):
    """The finished job, its tree, every run of a task, and how long each was out of the queue."""
    with stack_of(held_tree_job) as stack, closing(Store(stack.redis_url)) as store:
        job, delays = submit(store, JobRequest(**SHARDED)), []
        for stage in STAGES:
            delays.append(kill(store, victim, *wait_until(lambda stage=stage: held(store, stage))))
        job = wait_for_job(store, job.id)
        assert keys_of(store, job.id) == {"job"}
        return job, store.trees.data(job.tree_id), Counter(runs(store)), delays


def kill(store, victim, child, worker):
    setbacks = store.health.totals().setbacks
    if victim == "both":
        os.kill(worker, signal.SIGSTOP)  # so that it cannot see to its child's death first
    for pid in {"child": [child], "worker": [worker], "both": [child, worker]}[victim]:
        os.kill(pid, signal.SIGKILL)
    # The launcher's new worker starts as slowly as the machine is loaded, so that is not timed.
    wait_until(lambda: victim == "child" or live_worker_besides(store, worker))
    ready = time.monotonic()
    wait_until(lambda: store.health.totals().setbacks != setbacks)
    assert not is_running(child)
    return time.monotonic() - ready


def live_worker_besides(store, dead):
    pids = [store.redis.hget(key, "pid") for key in store.redis.smembers("rq:workers")]
    return any(pid and int(pid) != dead and is_running(int(pid)) for pid in pids)


@pytest.fixture(scope="module")
def outcomes(undisturbed):
    """The three run side by side, as each mostly waits for leases to lapse."""
    with ThreadPoolExecutor(len(VICTIMS)) as pool:
        return {victim: pool.submit(kill_in_each_stage, victim) for victim in VICTIMS}


@pytest.mark.parametrize("victim", VICTIMS)
def test_work_resumes_no_finished_task_is_redone_and_the_tree_is_the_same(
    outcomes, undisturbed, victim
):
    job, tree, task_runs, delays = outcomes[victim].result()
    assert (job.status, tree) == ("succeeded", undisturbed.tree)
    assert job.progress == undisturbed.job.progress
    repeated = {task: count for task, count in task_runs.items() if count > 1}
    assert repeated == {("grow", 0): 2, ("populate", 1): 2, ("merge", 0): 2}
    assert max(delays) < RESUME_SECONDS
