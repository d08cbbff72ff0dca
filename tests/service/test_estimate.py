import pytest

from tests.service.helpers import JOB, assert_problem


def estimate(api, **request):
    return api.post("/v1/jobs/estimate", json=JOB | request).raise_for_status().json()


def test_an_estimate_is_near_the_samples_that_the_job_draws(api, tree_id):
    drawn = api.get(f"/v1/trees/{tree_id}").json()["certificate"]["samples"]
    answer = estimate(api)
    assert (answer["classes"], answer["leaves"], answer["workers"]) == (20, 64, 2)
    assert drawn / 2 < answer["samples"] < drawn * 2
    assert answer["seconds"] > 0 and answer["cpu_seconds"] > 0


@pytest.mark.parametrize(
    "rule, harder",
    [
        ("gated", {"target_error": 0.001}),
        ("gated", {"simultaneous": True}),
        ("baird-mallows", {"leaves": 1024}),
    ],
)
def test_a_harder_request_needs_more_samples(api, rule, harder):
    assert estimate(api, rule=rule, **harder)["samples"] > estimate(api, rule=rule)["samples"]


def test_an_estimate_checks_the_request_and_queues_nothing(idle_api):
    assert_problem(idle_api.post("/v1/jobs/estimate", json={"fonts": ["nope"]}), 422, "nope")
    assert estimate(idle_api, alphabet="aab")["classes"] == 4
    assert idle_api.get("/v1/jobs").json()["total"] == 0


def test_a_base_tree_is_not_grown_or_populated_again(api, tree_id):
    answer = estimate(api, base_tree=tree_id, leaves=None, alphabet="01x")
    assert answer["classes"] == 2
    assert answer["leaves"] == api.get(f"/v1/trees/{tree_id}").json()["leaves"]
    assert "base tree" in answer["warnings"][0]
