from concurrent.futures import ThreadPoolExecutor

import pytest

from defect_model.fonts import BUNDLED_IDS, Face
from glyphsieve_io import InputError
from glyphsieve_io.limits import limits
from tests.workers.helpers import keys_of
from tests.workers.letters_job import draft
from workers import UNAVAILABLE, Conflict, NotFound, QueueFull, Store
from workers.store import keys


def face(name):
    return Face(name, "<Família>", "Regular", bytes(range(256)))


def test_a_font_comes_back_as_it_was_put(idle_store, idle_redis_url):
    assert idle_store.fonts.put(face("one")) == idle_store.fonts.put(face("one"))
    assert Store(idle_redis_url).fonts.get("one") == face("one")
    assert idle_store.fonts.count() == len(BUNDLED_IDS) + 1


def test_an_item_is_fetched_once_yet_its_deletion_is_noticed(idle_store, idle_redis_url):
    idle_store.fonts.put(face("one"))
    assert idle_store.fonts.get("one") is idle_store.fonts.get("one")
    Store(idle_redis_url).fonts.delete("one")
    with pytest.raises(NotFound, match="no font 'one'"):
        idle_store.fonts.get("one")


@pytest.mark.parametrize("size", [1, 7, len(BUNDLED_IDS), 100])
def test_pages_of_fonts_cover_each_once(idle_store, size):
    for name in "abc":
        idle_store.fonts.put(face(name))
    ids = [font.id for start in range(0, 200, size) for font in idle_store.fonts.list(start, size)]
    assert ids == [*BUNDLED_IDS, "c", "b", "a"]
    assert idle_store.fonts.list(10**30, 10**30) == []


def test_a_font_in_use_or_bundled_cannot_be_deleted(idle_store):
    fonts = idle_store.fonts
    fonts.put(face("one"))
    job = idle_store.jobs.create(draft("word", uses=fonts.references(["one", BUNDLED_IDS[0]])))
    with pytest.raises(Conflict, match=job.id):
        fonts.delete("one")
    with pytest.raises(Conflict, match="bundled"):
        fonts.delete(BUNDLED_IDS[0])
    idle_store.jobs.cancel(job.id)
    fonts.delete("one")
    with pytest.raises(Conflict, match="just been deleted"):
        idle_store.jobs.create(draft("word", uses=fonts.references(["one"])))


@pytest.mark.parametrize("unknown", ["nothing", "*", "", "a:b", "\ud800"])
def test_unknown_ids_are_not_found(idle_store, unknown):
    jobs, trees = idle_store.jobs, idle_store.trees
    for method in (jobs.get, jobs.cancel, jobs.delete, trees.get, trees.summary, trees.delete):
        with pytest.raises(NotFound):
            method(unknown)


def test_jobs_are_listed_newest_first_and_deleted_only_once_ended(idle_store):
    jobs = idle_store.jobs
    first, second = jobs.create(draft("one")), jobs.create(draft("two"))
    assert [job.id for job in jobs.list()] == [second.id, first.id]
    with pytest.raises(Conflict, match="Cancel it first"):
        jobs.delete(first.id)
    assert jobs.cancel(first.id) == jobs.cancel(first.id)
    jobs.delete(first.id)
    assert ([job.id for job in jobs.list()], jobs.count()) == ([second.id], 1)
    assert keys_of(idle_store, first.id) == set()


def test_one_idempotency_key_makes_one_job_even_in_a_race(idle_store):
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: idle_store.jobs.create(draft("a"), "key").id, range(16)))
    assert len(ids) == idle_store.jobs.count() == idle_store.tasks.queue.count == 1
    with pytest.raises(Conflict, match="different request"):
        idle_store.jobs.create(draft("b"), "key")


def test_the_queue_has_a_limit_that_ended_jobs_do_not_count_against(idle_store):
    jobs = [idle_store.jobs.create(draft("a")) for _ in range(limits().max_queued_jobs)]
    with pytest.raises(QueueFull, match="GLYPHSIEVE_MAX_QUEUED_JOBS"):
        idle_store.jobs.create(draft("a"))
    idle_store.jobs.cancel(jobs[0].id)
    assert idle_store.jobs.create(draft("a")).status == "queued"


def test_a_full_redis_takes_no_job_but_can_still_be_cleared(idle_store):
    job = idle_store.jobs.create(draft("a"))
    idle_store.fonts.put(face("one"))
    idle_store.redis.config_set("maxmemory", 1)
    with pytest.raises(UNAVAILABLE):
        idle_store.jobs.create(draft("b"))
    with pytest.raises(UNAVAILABLE):
        idle_store.fonts.put(face("two"))
    assert idle_store.jobs.cancel(job.id).status == "cancelled"
    idle_store.jobs.delete(job.id)
    idle_store.fonts.delete("one")
    assert (idle_store.jobs.count(), idle_store.fonts.count()) == (0, len(BUNDLED_IDS))


def test_data_of_another_schema_are_refused(idle_store):
    idle_store.check()
    idle_store.redis.incr(keys.SCHEMA)
    with pytest.raises(Conflict, match="schema"):
        idle_store.check()


def test_a_redis_that_can_lose_data_is_warned_of(idle_store):
    assert idle_store.health.risks() == []
    idle_store.redis.config_set(
        "appendonly", "no", "maxmemory", "1gb", "maxmemory-policy", "allkeys-lru"
    )
    crash, eviction = idle_store.health.risks()
    assert "appendonly yes" in crash
    assert "noeviction" in eviction


def test_a_bad_url_is_refused_without_showing_its_password():
    with pytest.raises(InputError, match="redis://HOST") as refusal:
        Store("user:secret@somewhere")
    assert "secret" not in str(refusal.value)
