"""`kill -9` of a task's process, of its worker or of both, in each stage of a real job."""

import os
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest
from rq.worker_registration import clean_worker_registry

from preclassifier.building.request import JobRequest
from tests.workers import held_tree_job
from tests.workers.held_tree_job import SCENARIOS, held, runs, spare, url_of
from tests.workers.helpers import is_running, keys_of, stack_of, wait_for_job, wait_until
from workers import Store, submit

REQUEST = JobRequest(fonts=["termes-regular"], alphabet="012345", leaves=8, target_error=0.05)
STAGES = ["grow", "populate", "merge"]
RESUME_SECONDS = 30


def play(redis_url, scenario):
    """The finished job, its tree, every run of a task, and how long each was out of the queue."""
    with closing(Store(url_of(redis_url, scenario))) as store:
        stages = {"none": [], "pause": ["populate"]}.get(scenario, STAGES)
        spare(store, *(set(STAGES) - set(stages)))
        job, delays = submit(store, REQUEST), []
        for stage in stages:
            pids = wait_until(lambda stage=stage: held(store, stage))
            delays.append(
                pause(store, job, *pids) if scenario == "pause" else kill(store, scenario, *pids)
            )
        job = wait_for_job(store, job.id)
        assert keys_of(store, job.id) == {"job"}
        tree = store.trees.data(job.tree_id)
        return SimpleNamespace(job=job, tree=tree, runs=Counter(runs(store)), delays=delays)


def kill(store, victim, child, worker):
    setbacks, started = store.health.totals().setbacks, time.monotonic()
    if victim == "both":
        os.kill(worker, signal.SIGSTOP)  # so that it cannot see to its child's death first
    for pid in {"child": [child], "worker": [worker], "both": [child, worker]}[victim]:
        os.kill(pid, signal.SIGKILL)
    wait_until(lambda: store.health.totals().setbacks != setbacks)
    assert not is_running(child)
    return time.monotonic() - started


def pause(store, job, child, worker):
    """Until the other worker has finished the job, and has struck this one from the list."""
    started = time.monotonic()
    os.kill(worker, signal.SIGSTOP)
    try:
        wait_for_job(store, job.id)
        delay = time.monotonic() - started
        wait_until(lambda: store.health.count_workers() == 1)
        clean_worker_registry(store.tasks.queue)
    finally:
        os.kill(worker, signal.SIGCONT)
    wait_until(lambda: store.health.count_workers() == 2, timeout=RESUME_SECONDS)
    assert is_running(worker)
    return delay


@pytest.fixture(scope="module")
def outcomes():
    """They run side by side, as each mostly waits for leases to lapse."""
    with stack_of(held_tree_job) as stack, ThreadPoolExecutor(len(SCENARIOS)) as pool:
        yield {name: pool.submit(play, stack.redis_url, name) for name in SCENARIOS}


@pytest.mark.parametrize("victim", ["child", "worker", "both", "pause"])
def test_work_resumes_no_finished_task_is_redone_and_the_tree_is_the_same(outcomes, victim):
    outcome, undisturbed = outcomes[victim].result(), outcomes["none"].result()
    assert (outcome.job.status, outcome.tree) == ("succeeded", undisturbed.tree)
    assert outcome.job.progress == undisturbed.job.progress
    struck = (
        [("populate", 1)] if victim == "pause" else [("grow", 0), ("populate", 1), ("merge", 0)]
    )
    assert outcome.runs - undisturbed.runs == Counter(struck)
    assert set(undisturbed.runs.values()) == {1}
    assert max(outcome.delays) < RESUME_SECONDS
