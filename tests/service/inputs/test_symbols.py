"""Awkward symbols, alphabets and defects, through HTTP and the command line."""

import json
import math
import re

import numpy as np
import pytest
from PIL import Image

from defect_model.fonts import bundled_face, draw_artwork
from tests.defect_model.fonts.builders import STEM, font_file
from tests.defect_model.helpers import only
from tests.service.helpers import TINY_JOB, encode
from tests.service.inputs.doors import Refused

SQUARE, BAR = (0, 0, 500, 500), (0, 0, 900, 200)
DEVANAGARI = {"क": [SQUARE], "्": [(-200, -200, -100, -100)], "ष": [SQUARE]}
CONJUNCT_RULE = "languagesystem dev2 dflt; feature akhn { sub u0915 u094D u0937 by kssa; } akhn;"
AWKWARD = "aA<>\"'/\\.=,&%;+@-"


def job(**fields):
    return json.dumps(TINY_JOB | fields).encode()


def perfect(**changes):
    return only(**changes).resolved()


def ink_size(image):
    return tuple(int(np.ptp(axis)) + 1 for axis in np.nonzero(image == 0))


def test_a_symbol_that_a_font_lacks_is_skipped_and_its_box_is_never_drawn(door):
    found = door.generate("a中", ["termes-regular", font_file({"中": [BAR]})], defects=perfect())
    assert [(row["font"][:5], row["symbol"]) for row in found.rows] == [
        ("terme", "a"),
        ("boxes", "中"),
    ]
    assert re.search(r"termes-regular.*U\+4E2D.*boxes.*U\+0061", found.warnings)
    assert ink_size(found.images[1]) == (20, 90)


def test_a_symbol_that_no_font_has_is_refused_before_a_job_is_queued(door, api):
    jobs = api.get("/v1/jobs").json()["total"]
    for attempt in (lambda: door.generate("a中"), lambda: door.build(job(alphabet="a中"))):
        with pytest.raises(Refused, match=r"U\+4E2D.*character map"):
            attempt()
    assert api.get("/v1/jobs").json()["total"] == jobs


def test_blanks_and_repeats_are_left_out_with_a_warning_if_they_surprise(door):
    clean, spaced = door.generate("ab"), door.generate(" a\r\n\tb\n")
    assert (spaced.pixels, spaced.warnings) == (clean.pixels, "")
    messy = door.generate("a\u00a0\u00ad\u200bb\u200da")
    assert messy.pixels == clean.pixels
    assert re.search(r"00A0.*00AD.*200B.*200D.*Repeated.*U\+0061", messy.warnings)
    with pytest.raises(Refused, match="empty"):
        door.generate(" \u00a0\n")


def test_a_letter_with_a_combining_accent_is_the_composed_letter(door):
    composed = door.generate("À", count=3)
    for spelling in ("A\u0300", "A\u0300À"):
        found = door.generate(spelling, count=3)
        assert (found.rows, found.pixels) == (composed.rows, composed.pixels)


def test_a_cluster_is_shaped_or_refused_by_name(door):
    shaped = font_file(DEVANAGARI | {"kssa": [BAR]}, marks="्", features=CONJUNCT_RULE)
    assert ink_size(door.generate("क्ष", [shaped], defects=perfect()).images[0]) == (20, 90)
    without_rules = font_file(DEVANAGARI | {"ས": [SQUARE], "ྐ": [STEM]})
    with pytest.raises(Refused, match=r"U\+0915.*U\+0F66.*script Deva.*script Tibt"):
        door.generate("क्षསྐ", [without_rules])


def test_a_ligature_is_one_class(door, http):
    tree = door.build(job(alphabet=["fi", "x"]))
    assert [report.symbol for report in tree.class_reports()] == ["fi", "x"]
    ligature = door.generate("ﬁ", defects=perfect())
    assert http.generate(["fi"], defects=perfect()).pixels == ligature.pixels


@pytest.mark.parametrize(("symbols", "em", "skew"), [("fżgjÅİ", 200, 50.0), ("f", 1000, -135.0)])
def test_no_ink_is_cut_off(door, symbols, em, skew):
    defects = perfect(size=em / 4, resolution=288.0, skew=skew, slant=30.0)
    found = door.generate(symbols, ["termes-italic"], defects=defects)
    for symbol, image in zip(symbols, found.images, strict=True):
        area = draw_artwork(bundled_face("termes-italic"), symbol, em).coverage.sum() / 255
        assert (image == 0).sum() == pytest.approx(area, rel=0.015)


@pytest.mark.parametrize("changes", [{"size": 4.0, "blur": 0.7}, {"size": 40.0, "blur": 3.0}])
def test_empty_images_are_kept_and_reported(door, changes):
    found = door.generate(".", count=5, defects=perfect(threshold=0.9, **changes))
    assert [image.min() for image in found.images] == [255] * 5
    assert "5 of the 5 images are blank" in found.warnings


def test_a_class_of_empty_images_ends_and_the_certificate_says_how_they_count(door):
    defects = perfect(size=45.0, blur=3.0, threshold=0.7, kerning={"uniform": [0, 1]})
    tree = door.build(job(fonts=["heros-bold"], alphabet="·HM", defects=defects))
    dot, *letters = tree.class_reports()
    assert dot.unreadable > 0 and not any(letter.unreadable for letter in letters)
    assert re.search("blank|unreadable|empty", tree.summary().certificate.statement)


def test_symbols_and_font_names_stay_text(door):
    name = '../<b>"=1",\r\n'
    found = door.generate(AWKWARD + "<", [font_file(dict.fromkeys(AWKWARD, (STEM,)), name)])
    assert found.symbols == list(AWKWARD)
    assert "'<'" in found.warnings
    assert all(re.fullmatch("[a-z0-9-]+", row["font"]) for row in found.rows)
    assert len({row["file_name"] for row in found.rows}) == len(AWKWARD)
    assert all(re.fullmatch(r"[a-z0-9-]+\.png", row["file_name"]) for row in found.rows)


def test_symbols_stay_text_in_shortlists(door):
    tree = door.build(job(alphabet='<"\\', leaves=2))
    images = door.generate('<"\\', count=3).images
    results = door.look_up([encode(Image.fromarray(image)) for image in images], tree)
    assert {symbol for result in results for symbol in result["symbols"]} == set('<"\\')


@pytest.mark.parametrize(
    "value", [math.nan, math.inf, -math.inf, 1e300, -1, 10**400], ids=lambda v: str(v)[:6]
)
def test_an_absurd_defect_never_reaches_a_kernel(door, value):
    for defects in (
        {"blur": value},
        {"size": {"uniform": [8, value]}},
        {"jitter": {"normal": [0.1, value]}},
        {"tangents": {"thickness": value}},
    ):
        with pytest.raises(Refused, match=next(iter(defects))):
            door.generate("a", defects=defects)
        with pytest.raises(Refused, match=next(iter(defects))):
            door.build(job(defects=defects))


@pytest.mark.parametrize("field", ["target_error", "confidence", "pruning", "leaves", "seed"])
def test_no_number_of_a_job_may_be_absurd(door, field):
    for value in (math.nan, math.inf, -1, 10**400):
        with pytest.raises(Refused, match=field):
            door.build(job(**{"leaves": None, field: value}))


def test_seed_0_is_a_seed_like_any_other(http, command_line):
    default = http.generate("ab", count=2).pixels
    for door in (http, command_line):
        assert door.generate("ab", count=2, seed=0).pixels == default
        assert door.generate("ab", count=2, seed=1).pixels != default
