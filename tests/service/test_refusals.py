"""A Redis that answers, and refuses: it is full, busy, demoted, or not as its URL says."""

from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

from defect_model.fonts import bundled_face
from service.cli import app
from service.launcher import launch
from tests.compatibility.snapshot import restore
from tests.service import redis_faults as faults
from tests.service.helpers import TINY_JOB, assert_problem, connect
from workers import Store

STORED = Path(__file__).parents[1] / "compatibility" / "schema-1" / "redis.json.gz"


@pytest.fixture(scope="module")
def service():
    with (
        launch(workers=0) as stack,
        closing(Store(stack.redis_url)) as store,
        connect(stack.redis_url) as api,
    ):
        yield stack.redis_url, store.redis, api


@pytest.fixture
def redis(service):
    service[1].flushall()
    return service[1]


@pytest.fixture
def api(service):
    return service[2]


def assert_try_later(answer, *words):
    assert_problem(answer, 503, "Redis", *words)
    assert int(answer.headers["Retry-After"]) > 0


@pytest.mark.parametrize(
    ("fault", "cause", "ready"),
    [
        (faults.full_memory, "memory", 200),
        (faults.broken_disk, "disk", 200),
        (faults.lost_replicas, "replicas", 200),
        (faults.demoted, "is a replica", 503),
    ],
)
def test_a_redis_that_takes_no_writes_gives_503_and_still_serves_reads(
    api, redis, fault, cause, ready
):
    location = api.post("/v1/jobs", json=TINY_JOB).headers["Location"]
    font = {"file": ("own.otf", bundled_face("termes-bold").data)}
    with fault(redis):
        assert_try_later(api.post("/v1/jobs", json=TINY_JOB), cause)
        assert_try_later(api.post("/v1/fonts", files=font), cause)
        assert "takes no writes" in api.get(location).json()["waiting"]
        assert api.get("/readyz").status_code == ready
    assert "No worker" in api.get(location).json()["waiting"]
    assert api.post("/v1/jobs", json=TINY_JOB).status_code == 202
    assert api.get("/v1/jobs").json()["total"] == 2


@pytest.mark.parametrize(
    ("fault", "cause"), [(faults.lost_primary, "lost its primary"), (faults.long_script, "busy")]
)
def test_a_redis_that_answers_nothing_gives_503_and_metrics_are_served(api, redis, fault, cause):
    with fault(redis):
        for route in ("/readyz", "/v1/trees", "/v1/jobs/any"):
            assert_try_later(api.get(route), cause)
        assert "glyphsieve_redis_up 0.0" in api.get("/metrics").raise_for_status().text
        assert api.get("/healthz").is_success
    assert api.get("/readyz").is_success


def test_after_a_failover_writes_and_reads_go_to_the_new_primary(service, redis, short_folder):
    name = faults.Name(short_folder)
    name.point_at(service[0])
    with launch(workers=0) as new, connect(name.url) as api:
        api.post("/v1/jobs", json=TINY_JOB).raise_for_status()
        assert api.get("/readyz").is_success
        name.point_at(new.redis_url)
        with faults.demoted(redis):
            job = api.post("/v1/jobs", json=TINY_JOB).raise_for_status().json()
            assert api.get("/readyz").is_success
            assert [each["id"] for each in api.get("/v1/jobs").json()["jobs"]] == [job["id"]]
        assert Store(new.redis_url).jobs.count() == 1


def test_everything_can_be_deleted_from_a_full_redis(api, redis):
    restore(redis, STORED.read_bytes())

    def paths(route):
        items = api.get(route).raise_for_status().json()[route.rpartition("/")[2]]
        return [f"{route}/{item['id']}" for item in items if not item.get("bundled")]

    with faults.full_memory(redis):
        jobs, trees = paths("/v1/jobs"), paths("/v1/trees")
        audits = [path for tree in trees for path in paths(f"{tree}/audits")]
        assert audits
        for job in jobs:
            api.post(f"{job}/cancel").raise_for_status()
        others = (path for noun in ("classifiers", "datasets") for path in paths(f"/v1/{noun}"))
        for path in (*jobs, *audits, *others, *trees):
            api.delete(path).raise_for_status()
            assert api.get(path).status_code == 404


@pytest.mark.parametrize("command", [["serve", "--port", "0"], ["worker"]], ids=lambda c: c[0])
@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("unix://{}?db=99", "database number"),
        ("unix://{}?db=first", "'db'"),
        ("unix://{}?colour=red", "'colour'"),
        ("unix://{}?decode_responses=yes", "decode_responses"),
        ("unix://stranger:secret@{}", "glyphsieve:* and rq:*"),
        ("unix://scriptless:secret@{}", "run scripts"),
    ],
)
def test_a_mistake_in_the_url_or_the_rights_is_one_line(service, command, url, cause):
    redis_url, redis, _ = service
    for user, *rights in (("stranger", "~other:*", "+@all"), ("scriptless", "~*", "+@read")):
        redis.execute_command("ACL", "SETUSER", user, "on", ">secret", *rights)
    url = url.format(redis_url.removeprefix("unix://"))
    result = CliRunner().invoke(app, [*command, "--redis-url", url])
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1), result.output
    assert cause in result.stderr and "secret" not in result.stderr
