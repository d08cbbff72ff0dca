import re
from pathlib import Path

import pytest

from glyphsieve.client import Client, ServiceError
from glyphsieve_io.limits import limits
from service.settings import load_settings
from tests.service.helpers import TINY_JOB, assert_problem, blank_png, connect, look_up
from workers.store import keys


@pytest.fixture
def set_limit(monkeypatch):
    def change(name, value):
        monkeypatch.setenv(f"GLYPHSIEVE_{name}", str(value))
        limits.cache_clear()

    yield change
    monkeypatch.undo()
    limits.cache_clear()


def test_unknown_routes_and_methods_are_problems(api):
    assert_problem(api.get("/v1/nothing"), 404, "/v1/nothing", "/docs")
    answer = api.put("/v1/jobs")
    assert_problem(answer, 405, "PUT")
    assert answer.headers["Allow"] == "GET, POST"


@pytest.mark.parametrize("probe", ["/healthz", "/readyz"])
def test_a_probe_may_use_head(api, probe):
    assert api.head(probe).status_code == 200


def test_the_port_that_kubernetes_sets_beside_a_service_of_our_name_is_no_setting(monkeypatch):
    monkeypatch.setenv("GLYPHSIEVE_PORT", "tcp://192.0.2.1:80")
    assert (load_settings().port, load_settings(port=81).port) == (8000, 81)


def test_without_redis_the_api_is_alive_but_not_ready(tmp_path):
    with connect(f"unix://{tmp_path}/absent.sock") as api:
        assert api.get("/healthz").status_code == 200
        assert "glyphsieve_redis_up 0.0" in api.get("/metrics").text
        for answer in (
            api.get("/readyz"),
            api.get("/v1/trees"),
            api.post("/v1/jobs", json=TINY_JOB),
        ):
            assert_problem(answer, 503, "Redis")
            assert int(answer.headers["Retry-After"]) > 0
        client = Client(str(api.base_url), patience_seconds=0.5)
        with client, pytest.raises(ServiceError, match="Redis"):
            client.job("any")
        assert 'route="/v1/jobs/{job_id}",status="503"} 2.0' in api.get("/metrics").text


def test_data_of_a_later_release_make_the_api_unready(idle_api, idle_store):
    idle_store.redis.incr(keys.SCHEMA)
    assert_problem(idle_api.get("/readyz"), 503, f"schema {keys.SCHEMA_VERSION + 1}")


def test_readiness_and_metrics_describe_the_queue(idle_api):
    idle_api.post("/v1/jobs", json=TINY_JOB)
    assert idle_api.get("/readyz").json() == {"status": "ok", "workers": 0}
    assert "glyphsieve_unfinished_jobs 1.0" in idle_api.get("/metrics").text


def test_limits_name_their_variable(idle_api, set_limit):
    set_limit("MAX_QUEUED_JOBS", 1)
    set_limit("MAX_BATCH", 2)
    set_limit("MAX_BODY_BYTES", 2000)
    idle_api.post("/v1/jobs", json=TINY_JOB).raise_for_status()
    assert_problem(idle_api.post("/v1/jobs", json=TINY_JOB), 429, "GLYPHSIEVE_MAX_QUEUED_JOBS")
    assert_problem(look_up(idle_api, "any", [blank_png()] * 3), 413, "GLYPHSIEVE_MAX_BATCH")
    assert_problem(look_up(idle_api, "any", [bytes(3000)]), 413, "GLYPHSIEVE_MAX_BODY_BYTES")
    of_unknown_length = idle_api.post(
        "/v1/jobs", content=iter([b" " * 1500] * 2), headers={"Content-Type": "application/json"}
    )
    assert_problem(of_unknown_length, 413, "GLYPHSIEVE_MAX_BODY_BYTES")


@pytest.mark.parametrize("route", ["/v1/jobs", "/v1/samples"])
def test_the_openapi_examples_are_accepted(idle_api, route):
    body = idle_api.get("/openapi.json").json()["paths"][route]["post"]["requestBody"]
    examples = body["content"]["application/json"]["examples"].values()
    assert examples
    for example in examples:
        idle_api.post(route, json=example["value"]).raise_for_status()


def test_the_manual_lists_exactly_the_routes(api):
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    served = {
        (method.upper(), re.sub(r"\{\w+\}", "{id}", path))
        for path, methods in api.get("/openapi.json").json()["paths"].items()
        for method in methods
    }
    assert set(re.findall(r"`(GET|POST|PATCH|DELETE) (/[^` ]*)`", manual)) == served
