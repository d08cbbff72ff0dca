"""What the service keeps beside a tree, and ids as short as the console shows them."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from typer.testing import CliRunner

from defect_model.datasets import dataset_to_bytes
from service.cli import app
from tests.compatibility.snapshot import restore
from tests.defect_model.datasets.helpers import scanned
from tests.service.helpers import TINY_JOB, assert_problem, build, look_up, samples
from workers.store import keys
from workers.tree_job import SPEC, TreeSpec

RELEASED = Path(__file__).parents[1] / "compatibility" / "schema-1"
SHORT = 8
JSON = {"Content-Type": "application/json"}


@pytest.fixture
def released_api(idle_api, idle_store):
    """Over the jobs, trees, dataset and recognisers that release 0.1 stored."""
    restore(idle_store.redis, (RELEASED / "redis.json.gz").read_bytes())
    return idle_api


def listed(api, noun):
    return api.get(f"/v1/{noun}").json()[noun]


def test_a_name_stands_beside_the_bytes_and_can_be_changed(api):
    request = TINY_JOB | {"seed": 77}
    tree_id = build(api, request | {"name": " 請求書 <b> "})["tree_id"]
    path = f"/v1/trees/{tree_id}"
    first, data = api.get(path).json(), api.get(f"{path}/file").content
    assert first["name"] == "請求書 <b>"
    assert datetime.now(UTC) - datetime.fromisoformat(first["created_at"]) < timedelta(minutes=5)
    assert build(api, request)["tree_id"] == tree_id
    assert api.get(path).json() == first

    assert api.patch(path, json={"name": "Tills"}).json() == first | {"name": "Tills"}
    assert {tree["id"]: tree["name"] for tree in listed(api, "trees")}[tree_id] == "Tills"
    assert api.get(f"{path}/file").content == data
    for nothing in (None, " "):
        assert api.patch(path, json={"name": nothing}).json()["name"] == "Termes × o x"
    for name, cause in [("a\nb", "one line"), ("x" * 101, "100"), (3, "name"), ("\ud800", "")]:
        body = {"content": json.dumps({"name": name}), "headers": JSON}
        assert_problem(api.patch(path, **body), 422, cause)
        assert_problem(api.post("/v1/jobs", **body), 422, cause)
    assert_problem(api.patch("/v1/trees/gone", json={"name": "x"}), 404)


def test_released_trees_get_names_dates_fonts_and_alphabets(released_api, idle_store):
    trees = listed(released_api, "trees")
    assert trees[-1]["name"] == "Termes, Heros × a g é 8"
    assert "Real glyphs × 8 a g é" in [tree["name"] for tree in trees]
    dates = idle_store.redis.zrevrange(keys.shelf("tree"), 0, -1, withscores=True)
    for tree, (_, seconds) in zip(trees, dates, strict=True):
        assert datetime.fromisoformat(tree["created_at"]) == datetime.fromtimestamp(seconds, UTC)
        classes = idle_store.trees.get(tree["id"]).contents.classes
        certificate = idle_store.trees.summary(tree["id"]).certificate
        assert {font.id for font in certificate.fonts} == {font for font, _ in classes}
        assert set(tree["certificate"]["alphabet"]) == {symbol for _, symbol in classes}
    assert listed(released_api, "trees") == trees


def test_every_kind_of_item_answers_to_the_start_of_its_id(released_api):
    for noun in ("jobs", "classifiers", "trees", "datasets"):
        for item in listed(released_api, noun):
            whole = f"/v1/{noun}/{item['id']}"
            short = f"/v1/{noun}/{item['id'][:SHORT]}"
            assert released_api.get(short).json()["id"] == item["id"]
            assert released_api.get(whole[:-1]).json()["id"] == item["id"]
            for no_id in (short[:-1], short[:-1] + "*", short[:-1] + "%3F"):
                assert_problem(released_api.get(no_id), 404)
            if noun == "jobs":
                assert released_api.post(f"{short}/cancel").json()["finished_at"]
            assert released_api.delete(short).status_code == 204
            assert_problem(released_api.get(whole), 404)
        assert released_api.get(f"/v1/{noun}").json()["total"] == 0


def test_a_queued_job_holds_full_ids_and_an_ambiguous_one_is_refused(released_api, idle_store):
    tree_id, dataset_id = (listed(released_api, noun)[-1]["id"] for noun in ("trees", "datasets"))
    request = {"base_tree": tree_id[:SHORT], "datasets": [dataset_id[:SHORT], dataset_id]}
    job = released_api.post("/v1/jobs", json=request).json()
    spec = TreeSpec.from_bytes(idle_store.tasks.scratch(job["id"], SPEC))
    assert (spec.request.base_tree, set(spec.request.datasets)) == (tree_id, {dataset_id})
    assert len(spec.classes) == len(set(spec.classes)) == 4
    assert_problem(released_api.delete(f"/v1/trees/{tree_id[:SHORT]}"), 409, job["id"])

    twin = tree_id[:SHORT] + "0" * 12
    idle_store.redis.zadd(keys.shelf("tree"), {twin: 0})
    assert_problem(released_api.get(f"/v1/trees/{tree_id[:SHORT]}"), 409, tree_id, twin)
    assert released_api.get(f"/v1/trees/{tree_id}").json()["id"] == tree_id


def test_short_ids_serve_in_lookups_audits_and_commands(api, tree_id, tmp_path):
    ((_, png),) = samples(api, fonts=["termes-regular"], alphabet="8")
    assert look_up(api, tree_id[:SHORT], [png]).json() == look_up(api, tree_id, [png]).json()
    files = {"files": ("few.npz", dataset_to_bytes(scanned("01", 6)))}
    dataset_id = api.post("/v1/datasets", files=files).json()["id"]
    audits = f"/v1/trees/{tree_id[:SHORT]}/audits"
    report = api.post(audits, json={"dataset": dataset_id[:SHORT]}).json()
    assert (report["tree_id"], report["dataset_id"]) == (tree_id, dataset_id)
    assert api.delete(f"{audits}/{report['id']}").status_code == 204

    def run(*words):
        words += ("--url", api.base_url, "--out", tmp_path / "out.npz", "--json")
        return json.loads(CliRunner().invoke(app, list(map(str, words))).stdout)

    assert run("train", "--tree", tree_id[:SHORT], "--count", 5)["classifier"]["tree"] == tree_id
    built = run("build", "--dataset", dataset_id[:SHORT], "--target-error", 0.2)["tree"]
    assert [font["id"] for font in built["certificate"]["fonts"]] == [f"dataset:{dataset_id}"]
