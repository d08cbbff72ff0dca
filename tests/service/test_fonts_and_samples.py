import io
import json
from itertools import product

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import glyphsieve
from defect_model.datasets import load_dataset
from defect_model.fonts import bundled_face
from glyphsieve_io import decode_image
from service.cli import app
from tests.service.helpers import TINY_JOB, assert_problem, build, samples

FONT = bundled_face("bonum-italic").data


def upload(api, data):
    return api.post("/v1/fonts", files={"file": ("my font.otf", data)})


def test_an_uploaded_font_is_listed_built_from_and_deleted(api):
    answer = upload(api, FONT)
    assert answer.status_code == 201
    (font,) = answer.json()["fonts"]
    assert font in api.get("/v1/fonts").json()["fonts"]
    assert build(api, {**TINY_JOB, "fonts": [font["id"]]})["status"] == "succeeded"
    assert api.delete(f"/v1/fonts/{font['id']}").status_code == 204
    assert_problem(api.get(f"/v1/fonts/{font['id']}"), 404, font["id"])
    assert_problem(api.delete("/v1/fonts/termes-regular"), 409, "bundled")


@pytest.mark.parametrize("data", [b"not a font", FONT[:5000]], ids=["text", "truncated"])
def test_a_file_that_is_no_font_is_named(api, data):
    assert_problem(upload(api, data), 422, "my font.otf")


def test_an_archive_holds_labels_and_parameters_and_follows_the_seed(api):
    request = {
        "fonts": ["termes-regular"],
        "alphabet": 'a"=',
        "count": 2,
        "defects": {"blur": 1.25},
    }
    first = samples(api, **request, seed=3)
    assert [row["symbol"] for row, _ in first] == list('aa""==')
    assert {float(row["blur"]) for row, _ in first} == {1.25}
    assert samples(api, **request, seed=3) == first != samples(api, **request, seed=4)


@pytest.mark.parametrize(("format", "name"), [("zip", "a.zip"), ("box", "a.zip"), ("npz", "a.npz")])
def test_each_format_reads_back_as_a_dataset_of_the_same_glyphs(api, tmp_path, format, name):
    def glyphs(labels, images):
        inks = (np.argwhere(image == 0) for image in images)
        return [(s, (ink - ink.min(axis=0)).tolist()) for s, ink in zip(labels, inks, strict=True)]

    request = {
        "fonts": ["termes-bold"],
        "alphabet": 'a"=é1',
        "count": 3,
        "defects": {"preset": "baird"},
    }
    rows, pngs = zip(*samples(api, **request), strict=True)
    expected = glyphs([row["symbol"] for row in rows], map(decode_image, pngs))
    (tmp_path / name).write_bytes(
        api.post("/v1/samples", json=request | {"format": format}).content
    )
    options = ["--font=termes-bold", '--alphabet=a"=é1', "--count=3", "--defects=baird"]
    options += [f"--format={format.replace('zip', 'png')}", f"--out={tmp_path / 'out'}"]
    assert CliRunner().invoke(app, ["generate", *options]).exit_code == 0
    for path in (tmp_path / name, tmp_path / "out"):
        dataset = load_dataset(path)
        assert glyphs(dataset.labels.tolist(), dataset.images()) == expected


def test_the_route_the_command_and_python_give_the_same_grey_batch(api, tmp_path):
    fields = {"fonts": ["termes-bold"], "alphabet": "ab", "shape": [20, 28], "framing": "line"}
    fields |= {"tones": {"preset": "scan"}, "count": 3, "seed": 4}
    images, labels = glyphsieve.Samples(**fields).batch(0, 6)
    expected = images[np.argsort(labels, kind="stable")]
    assert np.array_equal([decode_image(png) for _, png in samples(api, **fields)], expected)
    served = api.post("/v1/samples", json=fields | {"format": "npz"}).content
    assert np.array_equal(~np.load(io.BytesIO(served))["images"], expected)
    options = "--font termes-bold --alphabet ab --shape 20x28 --framing line --tones scan --count 3"
    words = ["generate", *options.split(), "--seed=4", "--format=npz", f"--out={tmp_path}"]
    assert CliRunner().invoke(app, words).exit_code == 0
    assert (tmp_path / "samples.npz").read_bytes() == served
    assert load_dataset(tmp_path / "samples.npz").labels.tolist() == list("aaabbb")
    assert_problem(api.post("/v1/samples", json=fields | {"format": "box"}), 422, "bilevel")


@pytest.mark.parametrize(("shape", "count"), [([1024, 1024], 1100), ([4, 1024], 5000)])
def test_a_shape_counts_against_the_pixels_of_a_request(api, shape, count):
    request = {"fonts": ["termes-bold"], "alphabet": "l", "shape": shape, "count": count}
    assert_problem(api.post("/v1/samples", json=request), 413, "pixels to draw")


def test_every_described_preset_and_limit_is_what_a_request_gets(api):
    model, presets = api.get("/v1/defects").json(), api.get("/v1/presets").json()
    request = {"fonts": ["termes-regular"], "alphabet": "a", "count": 2}
    assert samples(api, **request) == samples(
        api, **request, defects={"preset": model["default_preset"]}
    )
    for name, stated in model["presets"].items():
        named = samples(api, **request, defects={"preset": name})
        assert samples(api, **request, defects=stated | {"preset": "baird"}) == named
    for parameter in model["parameters"]:
        too_much = {parameter["name"]: parameter["high"] + 0.01}
        defects = {"tangents": too_much} if parameter["group"] == "tangents" else too_much
        answer = api.post("/v1/samples", json=request | {"defects": defects})
        assert_problem(answer, 422, parameter["name"], parameter["unit"])
    rows = [row for row, _ in samples(api, alphabet={"preset": "digits"})]
    classes = product(presets["fonts"]["classic20"], presets["alphabets"]["digits"])
    assert [(row["font"], row["symbol"]) for row in rows] == list(classes)


def test_one_image_can_be_had_bare(api):
    request = {"fonts": ["heros-bold"], "alphabet": "a"}
    ((_, png),) = samples(api, **request)
    assert api.post("/v1/samples", json=request | {"format": "png"}).content == png
    two = api.post("/v1/samples", json=request | {"format": "png", "count": 2})
    assert_problem(two, 422, "one image", "zip")


def test_a_sheet_is_a_png_and_reports_what_was_left_out(api):
    answer = api.post("/v1/samples", json={"fonts": ["heros-bold"], "alphabet": "ééb", "count": 8})
    assert answer.headers["content-type"] == "image/png"
    assert Image.open(io.BytesIO(answer.content)).getextrema() == (0, 255)
    assert "é" in json.loads(answer.headers["Glyphsieve-Warnings"])[0]


def test_bad_sample_requests_are_refused(api):
    assert_problem(api.post("/v1/samples", json={"count": 0}), 422, "count")
    assert_problem(api.post("/v1/samples", json={"fonts": ["absent"]}), 422, "absent")
    too_many = {"alphabet": "a", "count": 10**6}
    assert_problem(api.post("/v1/samples", json=too_many), 413, "GLYPHSIEVE_MAX_BATCH")
