import json

import pytest

from tests.service.helpers import DIGITS, JOB, TINY_JOB, assert_problem, build

JSON = {"Content-Type": "application/json"}

BAD_REQUESTS = [
    ({"fonts": ["no-such-font"]}, 422, "no-such-font"),
    ({"fonts": []}, 422, "fonts is empty"),
    ({"fonts": "termes-regular"}, 422, "fonts: Input should be a valid list"),
    ({"fonts": {"preset": "modern"}}, 422, "classic20"),
    ({"target_eror": 0.01}, 422, 'Did you mean "target_error"'),
    ({"defects": {"blurr": 1}}, 422, "defects.blurr"),
    ({"defects": {"blur": float("nan")}}, 422, "blur"),
    ({"target_error": 0}, 422, "target_error: Input should be greater than 0"),
    ({"target_error": 1}, 422, "target_error: Input should be less than 1"),
    ({"target_error": float("inf")}, 422, "target_error"),
    ({"rule": "guess"}, 422, "baird-mallows"),
    ({"alphabet": ""}, 422, "alphabet"),
    ({"alphabet": "a中"}, 422, "中"),
    ({"alphabet": "\ud800"}, 422, "surrogate"),
    ({"leaves": 8, "pruning": 2}, 422, "not both"),
    ({"leaves": 2**40}, 422, "GLYPHSIEVE_MAX_LEAVES"),
    ({"base_tree": "absent"}, 422, "absent"),
]


def test_a_bad_request_names_its_cause_and_queues_nothing(idle_api):
    for request, status, cause in BAD_REQUESTS:
        answer = idle_api.post("/v1/jobs", content=json.dumps(request), headers=JSON)
        assert_problem(answer, status, cause)
    assert idle_api.get("/v1/jobs").json() == {"total": 0, "jobs": []}


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "not JSON"),
        (b'{"seed": 1,}', "line 1, column"),
        (b"[]", "JSON object"),
        (b'{"seed": 1, "seed": 2}', "twice"),
        pytest.param(b"[" * 100_000, "nested", id="deep"),
        ('{"alphabet": "é"}'.encode("latin-1"), "Latin-1"),
    ],
)
def test_a_body_that_is_not_a_json_object_is_explained(api, body, cause):
    assert_problem(api.post("/v1/jobs", content=body, headers=JSON), 422, cause)


def test_a_form_cannot_post_a_job(api):
    assert_problem(api.post("/v1/jobs", data={"seed": "1"}), 415, "Content-Type")


def test_a_body_reads_the_same_however_it_was_saved(idle_api):
    request = {**TINY_JOB, "alphabet": "éß"}
    text = json.dumps(request, indent=2, ensure_ascii=False).replace("\n", "\r\n")
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be"):
        answer = idle_api.post("/v1/jobs", content=text.encode(encoding), headers=JSON)
        assert answer.json()["request"] == request


def test_a_job_is_queued_cancelled_and_deleted(idle_api):
    answer = idle_api.post("/v1/jobs", json=JOB)
    location = answer.headers["Location"]
    assert (answer.status_code, location) == (202, f"/v1/jobs/{answer.json()['id']}")
    job = idle_api.get(location).json()
    assert (job["status"], job["progress"]["classes_total"]) == ("queued", 20)
    assert_problem(idle_api.delete(location), 409, "Cancel")
    assert idle_api.post(f"{location}/cancel").json()["status"] == "cancelled"
    assert idle_api.delete(location).status_code == 204
    assert_problem(idle_api.get(location), 404, job["id"])


def test_an_idempotency_key_makes_one_job(idle_api):
    def post(request):
        return idle_api.post("/v1/jobs", json=request, headers={"Idempotency-Key": "once"})

    assert post(JOB).json()["id"] == post(JOB).json()["id"]
    assert_problem(post(TINY_JOB), 409)
    assert idle_api.get("/v1/jobs").json()["total"] == 1


def test_jobs_are_paged_newest_first(idle_api):
    ids = [idle_api.post("/v1/jobs", json=TINY_JOB).json()["id"] for _ in range(3)]
    page = idle_api.get("/v1/jobs", params={"offset": 1, "limit": 2}).json()
    assert ([job["id"] for job in page["jobs"]], page["total"]) == ([ids[1], ids[0]], 3)
    assert_problem(idle_api.get("/v1/jobs", params={"limit": 0}), 422, "limit")


def test_an_exhausted_budget_gives_no_certificate(api):
    job = build(api, {**DIGITS, "leaves": 16, "target_error": 0.01, "max_samples_per_class": 50})
    assert job["status"] == "uncertified"
    assert len(job["uncertified_classes"]) == 20
    assert api.get(f"/v1/trees/{job['tree_id']}").json()["certified"] is False
