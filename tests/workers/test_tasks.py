"""The job state machine on a real Redis, with the test in the workers' place."""

import random

import pytest
from redis.exceptions import ConnectionError

from defect_model.fonts import Face
from tests.workers.helpers import keys_of, lapse_leases_and_reconcile
from tests.workers.letters_job import draft
from workers.store import keys
from workers.store.tasks import Continue, Publish, Task


def next_task(store, holder="worker"):
    """Take a ticket from the queue, as RQ would."""
    queue = store.tasks.queue
    ticket_id = queue.pop_job_id() if queue.count else None
    return ticket_id and Task(*queue.fetch_job(ticket_id).args, holder)


def fan_out(store, tasks):
    job = store.jobs.create(draft("word"))
    assert store.tasks.complete(next_task(store), Continue("spell", tasks), {})
    return job.id


def test_few_tasks_wait_but_any_number_can_run(idle_store):
    fan_out(idle_store, 1000)
    for number in range(50):
        assert idle_store.tasks.queue.count == 2
        assert idle_store.tasks.claim(next_task(idle_store, f"worker {number}"))


def test_a_task_delivered_twice_runs_and_counts_once(idle_store):
    job_id, tasks = fan_out(idle_store, 2), idle_store.tasks
    first, second = Task(job_id, "spell", 0, "first"), Task(job_id, "spell", 0, "second")
    assert tasks.claim(first)
    assert not tasks.claim(second)
    assert not tasks.renew(second)
    assert tasks.complete(first, Continue("join", outputs={"0": b"first"}), {"samples": 7})
    assert not tasks.complete(second, Continue("join", outputs={"0": b"second"}), {"samples": 7})
    assert not tasks.claim(second)
    job = idle_store.jobs.get(job_id)
    assert (job.stage, job.progress.samples, tasks.scratch(job_id, "0")) == ("spell", 7, b"first")


def test_only_a_ticket_that_has_vanished_is_issued_again(idle_store):
    job = idle_store.jobs.create(draft("word"))
    assert lapse_leases_and_reconcile(idle_store, job.id) == {}
    lost = next_task(idle_store)
    assert lapse_leases_and_reconcile(idle_store, job.id) == {job.id: "retried"}
    assert next_task(idle_store) == lost
    assert next_task(idle_store) is None


def test_after_an_outage_live_workers_get_a_turn_to_renew_their_leases(idle_store):
    job, task = idle_store.jobs.create(draft("word")), next_task(idle_store)
    assert idle_store.tasks.claim(task)
    assert lapse_leases_and_reconcile(idle_store, job.id, after_outage=True) == {}
    assert idle_store.tasks.renew(task)
    idle_store.redis.delete(keys.RECONCILED)
    assert idle_store.tasks.reconcile() == {}
    assert lapse_leases_and_reconcile(idle_store, job.id) == {job.id: "retried"}


def test_a_job_is_accepted_even_if_redis_fails_before_its_ticket_is_queued(idle_store, monkeypatch):
    def break_down(tickets):
        raise ConnectionError

    with monkeypatch.context() as patch:
        patch.setattr(idle_store.tasks.queue, "enqueue_many", break_down)
        job = idle_store.jobs.create(draft("word"))
    assert lapse_leases_and_reconcile(idle_store, job.id) == {job.id: "retried"}
    assert next_task(idle_store).job_id == job.id


def test_a_task_that_hangs_is_taken_from_its_worker(idle_store):
    idle_store.jobs.create(draft("word"))
    task = next_task(idle_store)
    assert idle_store.tasks.claim(task)
    assert idle_store.tasks.renew(task)
    assert not idle_store.tasks.renew(task, stall_seconds=0)
    assert next_task(idle_store) == task


def test_a_cancelled_job_publishes_nothing(idle_store):
    job = idle_store.jobs.create(draft("word"))
    task, fonts_before = next_task(idle_store), idle_store.fonts.count()
    assert idle_store.tasks.claim(task)
    idle_store.jobs.cancel(job.id)
    item = idle_store.fonts.item(Face("late", "Late", "Regular", b"data"))
    assert not idle_store.tasks.report(task, {"samples": 1})
    assert not idle_store.tasks.complete(task, Publish(item, "succeeded", {}), {})
    assert idle_store.jobs.get(job.id).status == "cancelled"
    assert idle_store.fonts.count() == fonts_before
    assert keys_of(idle_store, job.id) == {"job"}


@pytest.mark.parametrize("seed", range(4))
def test_counts_are_exact_and_never_fall_whatever_is_lost(idle_store, seed):
    rng, tasks, shards = random.Random(seed), idle_store.tasks, 15
    job_id, samples = fan_out(idle_store, shards), 0
    while (job := idle_store.jobs.get(job_id)).stage == "spell":
        assert job.status != "failed"
        assert job.progress.samples >= samples
        samples = job.progress.samples
        task = next_task(idle_store, f"worker {rng.random()}")
        if task is None:
            assert lapse_leases_and_reconcile(idle_store, job_id) == {job_id: "retried"}
            continue
        fate = rng.choice(["lost ticket", "killed", "stopped", "done", "done"])
        if fate != "lost ticket" and tasks.claim(task):
            tasks.report(task, {"samples": rng.randrange(100)})
            if fate == "stopped":
                tasks.release(task, "stopped", "")
            elif fate == "done":
                outcome = Continue("join", outputs={str(task.index): b"done"})
                tasks.complete(task, outcome, {"samples": 100})
    assert job.progress.samples == 100 * shards
    assert all(tasks.scratch(job_id, str(index)) for index in range(shards))
