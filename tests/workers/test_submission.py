import pytest
from pydantic import ValidationError

from glyphsieve_io import InputError
from preclassifier.building.request import JobRequest
from workers import submit


def test_the_default_job_is_at_paper_scale(idle_store):
    job = submit(idle_store, JobRequest())
    assert (job.status, job.stage, job.progress.classes_total) == ("queued", "grow", 3880)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"fonts": ["nonesuch"]}, "nonesuch"),
        ({"fonts": []}, "empty"),
        ({"fonts": {"preset": "gothic"}}, "classic20"),
        ({"alphabet": ""}, "alphabet"),
        ({"alphabet": {"preset": "runes"}}, "digits"),
        ({"alphabet": "a中"}, "中"),
        ({"base_tree": "nonesuch"}, "base_tree"),
    ],
)
def test_a_bad_request_names_its_cause_and_queues_nothing(idle_store, fields, cause):
    with pytest.raises(InputError, match=cause):
        submit(idle_store, JobRequest(**fields))
    assert idle_store.jobs.count() == idle_store.tasks.queue.count == 0


@pytest.mark.parametrize("fields", [{"colour": 1}, {"base_tree": "a", "leaves": 8}])
def test_a_field_that_would_be_ignored_is_refused(fields):
    with pytest.raises(ValidationError):
        JobRequest(**fields)


def test_repeats_make_one_class(idle_store):
    request = JobRequest(fonts=["termes-regular"] * 2, alphabet=["À", "A\u0300", "b"])
    assert submit(idle_store, request).progress.classes_total == 2


def test_a_repeated_key_returns_the_same_job(idle_store):
    request = JobRequest(alphabet="ab")
    first = submit(idle_store, request, idempotency_key="key")
    assert submit(idle_store, request, idempotency_key="key") == first
    assert submit(idle_store, request).id != first.id
