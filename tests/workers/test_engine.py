"""The engine, with a real Redis and a real worker, on a kind of job that misbehaves on demand."""

import os
import signal
import time
from contextlib import closing

import pytest

from benchmarks.served import children
from tests.workers import letters_job
from tests.workers.helpers import is_running, keys_of, stack_of, wait_for_job, wait_until
from tests.workers.letters_job import draft, let_go, runs, spelled
from workers import Store


@pytest.fixture(scope="module")
def stack():
    with stack_of(letters_job) as stack:
        yield stack


@pytest.fixture
def store(stack):
    with closing(Store(stack.redis_url, patience_seconds=20)) as store:
        yield store


def start_waiting_job(store):
    """A job whose third task is running, and the process that runs it."""
    job = store.jobs.create(draft("ab_c"))
    return job, wait_until(lambda: runs(store, job.id, 2))[0]


def assert_finishes(store, job, runs_per_letter):
    let_go(store, job.id)
    job = wait_for_job(store, job.id)
    assert (job.status, spelled(store, job), job.progress.classes_done) == ("succeeded", "ab_c", 4)
    assert [len(runs(store, job.id, index)) for index in range(4)] == runs_per_letter


def test_a_job_runs_through_its_stages_and_leaves_no_scratch(store):
    job = wait_for_job(store, store.jobs.create(draft("glyph")).id)
    assert (job.status, job.stage, spelled(store, job)) == ("succeeded", "done", "glyph")
    assert job.created_at <= job.started_at <= job.finished_at
    assert keys_of(store, job.id) == {"job", "item"}
    wait_until(lambda: not store.redis.keys(f"rq:job:{job.id}*"))


@pytest.mark.parametrize(
    ("letter", "tries", "cause"),
    [
        (letters_job.FAILS, 3, "ZeroDivisionError: the letter is cursed"),
        (letters_job.REFUSES, 1, "That is no letter."),
        (letters_job.DIES, 10, "its process died"),
    ],
)
def test_a_task_that_always_fails_ends_its_job_with_the_cause(store, letter, tries, cause):
    job = wait_for_job(store, store.jobs.create(draft(f"a{letter}b")).id)
    assert (job.status, job.stage) == ("failed", "spell")
    assert cause in job.error
    assert len(runs(store, job.id, 1)) == tries
    assert keys_of(store, job.id) == {"job"}


def test_a_task_whose_process_dies_is_run_again(store):
    job = wait_for_job(store, store.jobs.create(draft("axb")).id)
    assert spelled(store, job) == "axb"
    assert [len(runs(store, job.id, index)) for index in range(3)] == [1, 2, 1]


def test_cancel_kills_a_task_that_never_reports(store):
    job, pid = start_waiting_job(store)
    assert store.jobs.cancel(job.id).status == "cancelled"
    wait_until(lambda: not is_running(pid), timeout=20)
    assert wait_for_job(store, store.jobs.create(draft("z")).id).status == "succeeded"
    assert runs(store, job.id, 3) == []
    assert keys_of(store, job.id) == {"job"}


def test_cancel_frees_the_worker_within_two_seconds(store):
    def seconds_to_free():
        job, pid = start_waiting_job(store)
        started = time.monotonic()
        store.jobs.cancel(job.id)
        wait_until(lambda: not is_running(pid), timeout=20)
        return time.monotonic() - started

    # A loaded machine may delay a few tries. A slow design would delay every one.
    assert any(seconds_to_free() < 2 for _ in range(8))


def test_a_small_job_passes_long_tasks_even_with_one_worker(stack, store):
    first, pid = start_waiting_job(store)
    second, _ = start_waiting_job(store)  # in the hands of the spare, which must give it up
    assert store.health.count_workers() == 1
    assert wait_for_job(store, store.jobs.create(draft("small")).id).status == "succeeded"
    wait_until(lambda: children(stack.workers[0].pid) == [pid])
    assert_finishes(store, first, runs_per_letter=[1, 1, 1, 1])
    assert_finishes(store, second, runs_per_letter=[1, 1, 2, 1])


def test_a_small_job_overtakes_a_large_one(store):
    large = store.jobs.create(draft("a" * 2000))
    wait_until(lambda: runs(store, large.id, 0))
    assert wait_for_job(store, store.jobs.create(draft("z")).id).status == "succeeded"
    assert store.jobs.cancel(large.id).status == "cancelled"
    assert store.jobs.get(large.id).progress.classes_done < 200


def test_a_stopped_worker_hands_back_its_task(stack, store):
    job, pid = start_waiting_job(store)
    os.kill(stack.workers[0].pid, signal.SIGTERM)
    wait_until(lambda: not is_running(pid), timeout=20)
    assert_finishes(store, job, runs_per_letter=[1, 1, 2, 1])


def test_a_running_task_outlives_a_restart_of_redis(stack, store):
    job, _ = start_waiting_job(store)
    os.kill(stack.redis.pid, signal.SIGKILL)
    wait_until(lambda: stack.redis.deaths)
    assert_finishes(store, job, runs_per_letter=[1, 1, 1, 1])
