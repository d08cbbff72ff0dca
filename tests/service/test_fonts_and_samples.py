import io
import json

import pytest
from PIL import Image

from fonts import bundled_face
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
