"""Trees built by real workers."""

from contextlib import closing

import pytest

from defect_model.fonts import bundled_face, read_faces
from glyphsieve_io import InputError
from preclassifier.building.request import JobRequest
from service.launcher import launch
from tests.workers.helpers import (
    SHARDED,
    keys_of,
    lapse_leases_and_reconcile,
    wait_for_job,
    wait_until,
)
from workers import Store, cancel, submit
from workers.engine.runner import run_task
from workers.store import keys

FONTS = ["termes-regular", "heros-regular"]
SMALL = {"fonts": FONTS[:1], "alphabet": "0123", "leaves": 16, "target_error": 0.05}


def build(store, request):
    return wait_for_job(store, submit(store, request).id)


def class_names(store, job):
    return {(row.font, row.symbol) for row in store.trees.get(job.tree_id).class_reports()}


@pytest.fixture(scope="module")
def built(undisturbed):
    return undisturbed.job


def test_a_job_publishes_a_certified_tree_and_accounts_for_its_samples(store, built):
    assert (built.status, built.stage, built.error) == ("succeeded", "done", None)
    tree, progress = store.trees.get(built.tree_id), built.progress
    assert tree.certified
    assert store.trees.summary(tree.id) == tree.summary()
    assert progress.classes_done == progress.classes_total == 20
    assert progress.samples == sum(row.samples for row in tree.class_reports())
    assert progress.failures == sum(row.failures for row in tree.class_reports())
    assert keys_of(store, built.id) == {"job"}


def test_one_worker_makes_the_same_bytes_as_two_and_they_survive_a_restart(store, built, tmp_path):
    with launch(workers=1, data_dir=tmp_path) as stack, closing(Store(stack.redis_url)) as alone:
        job = build(alone, JobRequest(**SHARDED))
    with launch(workers=0, data_dir=tmp_path) as stack, closing(Store(stack.redis_url)) as again:
        assert again.jobs.get(job.id) == job
        assert again.trees.data(job.tree_id) == store.trees.data(built.tree_id)


def test_a_spent_budget_gives_no_certificate_and_names_the_classes(store):
    job = build(store, JobRequest(**SMALL, max_samples_per_class=10))
    assert job.status == "uncertified"
    assert [(c.font, c.symbol) for c in job.uncertified_classes] == [(FONTS[0], s) for s in "0123"]
    assert not store.trees.summary(job.tree_id).certified


def test_a_base_tree_gains_a_typeface_and_keeps_its_structure(store):
    base = build(store, JobRequest(**SMALL))
    more = {"alphabet": "0123", "target_error": 0.05, "base_tree": base.tree_id}
    job = build(store, JobRequest(**more, fonts=FONTS))
    assert (job.status, job.progress.classes_total) == ("succeeded", 4)
    assert "4 of the classes" in job.warnings[0]
    assert class_names(store, job) == {(font, symbol) for font in FONTS for symbol in "0123"}
    old, new = (store.trees.get(each.tree_id).structure.to_bytes() for each in (base, job))
    assert old == new
    with pytest.raises(InputError, match="already holds every class"):
        submit(store, JobRequest(**more, fonts=FONTS[:1]))


def test_an_uploaded_font_reaches_the_workers_through_redis(store):
    (face,) = read_faces(bundled_face("bonum-italic").data)
    font = store.fonts.put(face)
    job = build(store, JobRequest(**{**SMALL, "fonts": [font.id]}))
    store.fonts.delete(font.id)
    assert not font.bundled
    assert class_names(store, job) == {(font.id, symbol) for symbol in "0123"}


def test_progress_is_live_and_cancel_frees_the_workers(store):
    endless = submit(store, JobRequest(**{**SMALL, "target_error": 1e-7}))
    try:
        wait_until(lambda: store.jobs.get(endless.id).progress.samples)
        running = store.jobs.get(endless.id)
    finally:
        cancelled = cancel(store, endless.id)
    assert (running.status, running.stage) == ("running", "populate")
    assert running.progress.samples > running.progress.classes_done == 0
    assert (cancelled.status, cancelled.tree_id) == ("cancelled", None)
    assert build(store, JobRequest(**SMALL)).status == "succeeded"
    assert keys_of(store, endless.id) == {"job"}


def test_shards_delivered_twice_change_nothing(store, undisturbed):
    job = submit(store, JobRequest(**SHARDED))
    setbacks = store.health.totals().setbacks

    def take_running_shards_from_their_workers():
        lapse_leases_and_reconcile(store, job.id)
        return store.health.totals().setbacks != setbacks

    wait_until(lambda: store.jobs.get(job.id).progress.classes_done)
    wait_until(take_running_shards_from_their_workers, timeout=60)
    for shard in range(int(store.redis.hget(keys.job(job.id), "tasks"))):
        store.tasks.queue.enqueue(run_task, job.id, "populate", shard, result_ttl=0)
    job = wait_for_job(store, job.id)
    assert store.trees.data(job.tree_id) == undisturbed.tree
    assert (job.tree_id, job.progress) == (undisturbed.job.tree_id, undisturbed.job.progress)


def test_a_small_job_ends_while_every_worker_is_growing_a_large_one(store):
    huge_glyphs = {"defects": {"size": 120}, "alphabet": {"preset": "ascii"}}
    large = [submit(store, JobRequest(**huge_glyphs, seed=seed)).id for seed in range(2)]
    try:
        wait_until(lambda: all(store.jobs.get(job).status == "running" for job in large))
        assert build(store, JobRequest(**SMALL)).status == "succeeded"
    finally:
        stages = [cancel(store, job).stage for job in large]
    assert stages == ["grow", "grow"]
