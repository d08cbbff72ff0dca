import io
import json

import numpy as np
import pytest
from PIL import Image, ImageOps
from typer.testing import CliRunner

import preclassifier
from service.api.routes.lookup import LookupResults
from service.cli import app
from tests.service.helpers import DIGITS, JOB, assert_problem, blank_png, encode, look_up, samples


@pytest.fixture(scope="module")
def glyphs(api):
    return [png for _, png in samples(api, **DIGITS, count=1, seed=5)]


def test_fresh_pngs_of_another_seed_miss_less_often_than_the_target(api, tree_id):
    fresh = samples(api, **DIGITS, count=200, seed=JOB["seed"] + 1)
    results = look_up(api, tree_id, [png for _, png in fresh]).json()["results"]
    misses = sum(
        {"font": row["font"], "symbol": row["symbol"]} not in result["classes"]
        for (row, _), result in zip(fresh, results, strict=True)
    )
    assert len(results) == 4000
    assert misses / len(results) < JOB["target_error"]
    # Keeping every class would never miss either.
    assert sum(len(result["classes"]) for result in results) / len(results) < 20 / 1.5


def test_the_answer_follows_its_schema_and_equals_an_offline_lookup(
    api, tree_id, tree_file, glyphs
):
    served = LookupResults.model_validate_json(look_up(api, tree_id, glyphs).content).results
    offline = preclassifier.load(tree_file).lookup([Image.open(io.BytesIO(png)) for png in glyphs])
    for result, shortlist in zip(served, offline, strict=True):
        assert (result.leaf, result.symbols) == (shortlist.leaf, list(shortlist.symbols))
        assert [(pair.font, pair.symbol) for pair in result.classes] == list(shortlist.classes)


def test_a_blank_image_is_an_error_for_that_item_alone(api, tree_id, glyphs):
    first, blank, last = look_up(api, tree_id, [glyphs[0], blank_png(), glyphs[0]]).json()[
        "results"
    ]
    assert (blank["leaf"], blank["symbols"]) == (None, [])
    assert blank["error"]
    assert first == last
    assert first["symbols"]


def test_light_ink_gives_the_same_shortlists_when_stated(api, tree_id, glyphs):
    negatives = [encode(ImageOps.invert(Image.open(io.BytesIO(png))), "TIFF") for png in glyphs]
    dark = look_up(api, tree_id, glyphs, polarity="dark").json()
    assert look_up(api, tree_id, negatives, polarity="light").json() == dark
    assert look_up(api, tree_id, negatives, polarity="dark").json() != dark
    assert_problem(look_up(api, tree_id, glyphs, polarity="grey"), 422, "polarity", "light")


@pytest.mark.parametrize("data", [b"", b"plain text", blank_png()[:40]])
def test_a_file_that_is_no_image_is_named(api, tree_id, glyphs, data):
    assert_problem(look_up(api, tree_id, [glyphs[0], data]), 422, '"1.png"', "images[1]")


def test_a_badly_sent_form_says_how_to_send_it(api, tree_id, glyphs):
    route = f"/v1/trees/{tree_id}/lookup"
    assert_problem(api.post(route, content=glyphs[0]), 415, "images=@")
    assert_problem(api.post(route, files={"image": glyphs[0]}), 422, '"image"', "images=@")
    whole = api.build_request("POST", route, files=[("images", png) for png in glyphs[:2]])
    headers = {"Content-Type": whole.headers["Content-Type"]}
    assert_problem(api.post(route, content=whole.read()[:-60], headers=headers), 422, "cut short")
    assert_problem(api.post(route, content=b"garbage", headers=headers), 422, "damaged")


def test_a_lookup_does_not_fetch_the_tree_again(idle_api, idle_store, tree_file, glyphs):
    tree_id = idle_store.trees.put(preclassifier.load(tree_file)).id

    def fetches_for_a_lookup():
        before = idle_store.redis.info("commandstats").get("cmdstat_hget", {"calls": 0})
        look_up(idle_api, tree_id, glyphs).raise_for_status()
        return idle_store.redis.info("commandstats")["cmdstat_hget"]["calls"] - before["calls"]

    assert fetches_for_a_lookup() > 0
    assert fetches_for_a_lookup() == 0


def test_scores_unfamiliar_and_widen_reach_the_api_and_the_command_line(
    api, tree_id, tree_file, glyphs, tmp_path
):
    several = np.hstack([Image.open(io.BytesIO(png)).resize((24, 32)) for png in glyphs[:3]])
    images = [glyphs[0], encode(Image.fromarray(several))]
    paths = [tmp_path / "0.png", tmp_path / "1.png"]
    for path, image in zip(paths, images, strict=True):
        path.write_bytes(image)
    lengths = []
    for widen in (1, 50):
        served = look_up(api, tree_id, images, widen=widen).json()["results"]
        words = ["lookup", tree_file, *paths, "--widen", widen, "--json"]
        printed = json.loads(CliRunner().invoke(app, list(map(str, words))).stdout)["results"]
        offline = preclassifier.load(tree_file).lookup(map(Image.open, paths), widen=widen)
        for results in (served, printed):
            assert [each["unfamiliar"] for each in results] == [False, True]
            assert [tuple(each["scores"]) for each in results] == [each.scores for each in offline]
        lengths.append(len(served[0]["classes"]))
    assert lengths[0] < lengths[1]
    assert_problem(look_up(api, tree_id, images, widen=0.9), 422, "widen")
