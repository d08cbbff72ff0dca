"""Datasets, audits, real-glyph jobs and calibration, through HTTP and the command line."""

import io
import json

import pytest
from PIL import Image
from typer.testing import CliRunner

import preclassifier
from defect_model.datasets import dataset_from_bytes, dataset_to_bytes
from defect_model.datasets.deformation import Deformation
from defect_model.datasets.source import GlyphSource
from defect_model.datasets.split import Split
from glyphsieve.client import Client
from preclassifier.building import stages
from preclassifier.plan import Plan
from service.cli import app
from tests.defect_model.datasets.cases import BAD, GOOD
from tests.defect_model.datasets.helpers import assert_holds_shapes, scanned, write
from tests.service.helpers import TINY_JOB, assert_problem, build

PLAN = {"target_error": 0.05, "leaves": 8}


def run(*arguments):
    return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)


def upload(api, files, **params):
    return api.post(
        "/v1/datasets", files=[("files", file) for file in files.items()], params=params
    )


def paths(folder, files):
    return [write(folder, files) / name for name in files]


@pytest.fixture(scope="module")
def glyphs():
    return scanned("0237x", 80, pages=20)


@pytest.fixture(scope="module")
def glyph_file(glyphs, tmp_path_factory):
    return paths(tmp_path_factory.mktemp("scans"), {"scans.npz": dataset_to_bytes(glyphs)})[0]


@pytest.fixture(scope="module")
def dataset_id(api, glyph_file):
    return upload(api, {"scans.npz": glyph_file.read_bytes()}).raise_for_status().json()["id"]


@pytest.mark.parametrize("case", GOOD)
def test_both_ways_in_read_the_same_glyphs(api, tree_file, tmp_path, case):
    location = upload(api, GOOD[case]).raise_for_status().headers["Location"]
    stored = dataset_from_bytes(api.get(f"{location}/file").content)
    assert_holds_shapes(stored.take([stored.labels.tolist().index(label) for label in "aé7"]))
    result = run("audit", tree_file, *paths(tmp_path, GOOD[case]), "--json")
    assert json.loads(result.stdout)["dataset_id"] == stored.id


@pytest.mark.parametrize("case", BAD)
def test_both_ways_in_refuse_by_name(api, tree_file, tmp_path, case):
    files, *words = BAD[case]
    is_limit = any(word.startswith("GLYPHSIEVE_MAX") for word in words)
    assert_problem(upload(api, files), 413 if is_limit else 422, *words)
    result = run("audit", tree_file, *paths(tmp_path, files))
    assert result.exit_code == 2
    assert all(word in result.stderr for word in words), result.stderr


def test_both_ways_in_take_an_encoding(api, tree_file, tmp_path):
    files = BAD["box in Latin-1"][0]
    summary = upload(api, files, encoding="cp1252").json()
    assert {each["symbol"] for each in summary["labels"]} == set("aé7")
    result = run("audit", tree_file, write(tmp_path, files), "--encoding", "cp1252", "--json")
    assert json.loads(result.stdout)["dataset_id"] == summary["id"]


def test_a_build_reads_its_dataset_as_it_is_told(tmp_path):
    folder = write(tmp_path / "scans", BAD["box in Latin-1"][0])
    options = ["--encoding", "cp1252", "--polarity", "light", "--json"]
    read = json.loads(run("info", folder, *options).stdout)
    job = ["--holdout", 0, "--target-error", 0.3, "--leaves", 2, "--out", tmp_path / "tree.npz"]
    built = json.loads(run("build", "--dataset", folder, *job, *options).stdout)
    assert built["tree"]["certificate"]["fonts"][0]["id"] == f"dataset:{read['id']}"


def test_a_dataset_is_listed_shown_and_deleted_once_no_job_needs_it(idle_api, glyph_file):
    summary = upload(idle_api, {"<b>.npz": glyph_file.read_bytes()}).json()
    path = f"/v1/datasets/{summary['id']}"
    assert (summary["glyphs"], summary["symbols"], summary["groups"]) == (400, 5, 20)
    assert summary["names"] == ["<b>.npz"]
    assert idle_api.get("/v1/datasets").json() == {"total": 1, "datasets": [summary]}
    every, one = (idle_api.get(f"{path}/sheet", params=p).content for p in ({}, {"symbols": "x"}))
    assert Image.open(io.BytesIO(every)).height > 4 * Image.open(io.BytesIO(one)).height
    job = idle_api.post("/v1/jobs", json={"datasets": [summary["id"]]}).json()
    assert_problem(idle_api.delete(path), 409, job["id"])
    idle_api.post(f"/v1/jobs/{job['id']}/cancel")
    assert idle_api.delete(path).status_code == 204
    assert_problem(idle_api.get(path), 404, "dataset")


def test_an_audit_is_the_same_by_either_way(
    api, tree_id, tree_file, dataset_id, glyph_file, tmp_path
):
    audits = f"/v1/trees/{tree_id}/audits"
    answer = api.post(audits, json={"dataset": dataset_id, "target_error": 0.1})
    sheet = tmp_path / "misses.png"
    result = run("audit", tree_file, glyph_file, "--target-error", 0.1, "--json", "--misses", sheet)
    assert (answer.status_code, result.exit_code) == (201, 0)
    assert answer.json() == json.loads(result.stdout) == api.get(answer.headers["Location"]).json()
    assert (answer.json()["verdict"], answer.json()["left_out"]["outside_alphabet"]) == (
        "holds",
        80,
    )
    assert api.get(answer.headers["Location"] + "/misses").content == sheet.read_bytes()
    result = run("audit", tree_file, glyph_file, "--target-error", 1e-6)
    assert result.exit_code == 3
    assert "80 outside alphabet" in result.stdout
    assert_problem(api.post(audits, json={"dataset": "none"}), 422, "no dataset")


def test_audits_are_listed_and_go_with_their_tree(api, dataset_id):
    job = TINY_JOB | {"seed": 41}
    tree_id = build(api, job)["tree_id"]
    audits = f"/v1/trees/{tree_id}/audits"
    with Client(str(api.base_url)) as client:
        ids = [client.audit(tree_id, dataset_id, confidence=c).id for c in (0.9, 0.9, 0.99)]
    assert [each["id"] for each in api.get(audits).json()["audits"]] == [ids[2], ids[0]]
    assert api.delete(f"{audits}/{ids[0]}").status_code == 204
    assert_problem(api.get(f"{audits}/{ids[0]}/misses"), 404, "no audit")
    api.delete(f"/v1/trees/{tree_id}").raise_for_status()
    assert_problem(api.get(audits), 404, "no tree")
    build(api, job)
    assert api.get(audits).json()["total"] == 0


def test_build_takes_local_glyphs_and_the_workers_make_the_same_tree(
    api, glyphs, glyph_file, tmp_path
):
    job = paths(tmp_path, {"job.json": json.dumps(PLAN).encode()})[0]
    out = tmp_path / "tree.npz"
    result = run("build", job, "--dataset", glyph_file, "--out", out, "--url", api.base_url)
    assert result.exit_code == 0, result.stderr
    assert "Measured, not certified" in " ".join(result.stdout.split())
    split = Split(glyphs, 0.25, 0)
    sources = [GlyphSource(split, symbol, Deformation()) for symbol in glyphs.symbols]
    assert preclassifier.load(out).id == stages.build(sources, Plan(**PLAN)).id


def test_glyphs_stand_beside_fonts_that_lack_some_of_their_labels(api):
    dataset = scanned("ox", 12)
    dataset.labels[dataset.labels == "x"] = "中"
    with Client(str(api.base_url)) as client:
        real = client.upload_dataset(dataset)
    request = {**PLAN, "datasets": [real], "fonts": ["heros-regular"], "alphabet": "o中z"}
    classes = api.get(f"/v1/trees/{build(api, request)['tree_id']}/classes").json()["classes"]
    assert [(each["font"], each["symbol"]) for each in classes] == [
        *(("heros-regular", symbol) for symbol in "oz"),
        *((f"dataset:{real}", symbol) for symbol in "o中"),
    ]


@pytest.mark.parametrize(
    ("fields", "word"),
    [
        ({"datasets": ["none"]}, "no dataset"),
        ({"alphabet": "q"}, "no glyph to build from"),
        ({"holdout": 1}, "holdout"),
        ({"defects": {"blur": 1}}, "deformation"),
        ({"datasets": [], "holdout": 0.5}, "name some datasets"),
        ({"deformation": {"tangents": {"axis": 5}}}, "axis"),
    ],
)
def test_a_bad_real_glyph_job_is_refused(api, dataset_id, fields, word):
    assert_problem(api.post("/v1/jobs", json={"datasets": [dataset_id]} | fields), 422, word)


def test_calibrated_defects_are_the_same_by_either_way_and_build_a_tree(
    api, dataset_id, glyph_file
):
    with Client(str(api.base_url)) as client:
        defects = client.calibrate(dataset_id, fonts=["termes-regular"]).defects
    assert json.loads(run("calibrate", glyph_file, "--font", "termes-regular").stdout) == defects
    assert build(api, TINY_JOB | {"defects": defects})["status"] == "succeeded"
    answer = api.post(f"/v1/datasets/{dataset_id}/calibration", json={"fonts": ["none"]})
    assert_problem(answer, 422, "no font")
