"""Font files in every packaging, and the files that are refused."""

import io
import random
import re
import struct
import sys

import numpy as np
import pytest
from fontTools.ttLib import TTFont

from defect_model.fonts import (
    BUNDLED_IDS,
    Face,
    bundled_face,
    draw_artwork,
    read_faces,
    read_faces_isolated,
)
from glyphsieve_io import InputError, LimitError
from tests.defect_model.fonts import builders
from tests.defect_model.fonts.builders import face_of, font_file, stem_font
from tests.glyphsieve_io.helpers import limited

PLAIN = font_file()
TERMES = bundled_face("termes-regular")


def stem_width(face):
    """The width of the "I" in hundredths of an em."""
    coverage = draw_artwork(face, "I", 100).coverage
    assert coverage.shape[0] == 70
    return round(coverage[35].sum() / 255)


def described(data):
    return [(face.family, face.style, stem_width(face)) for face in read_faces(data)]


def test_the_bundled_faces_all_differ():
    assert len({bundled_face(id).data for id in BUNDLED_IDS}) == len(BUNDLED_IDS)
    with pytest.raises(InputError, match="termes-regular"):
        bundled_face("../termes")


def test_a_collection_gives_every_face_once_and_the_right_one():
    thin, fat = stem_font(5, "Pair", "Thin"), stem_font(30, "Pair", "Fat")
    expected = [("Pair", "Thin", 5), ("Pair", "Fat", 30)]
    assert described(builders.collection(thin, fat, thin)) == expected


@pytest.mark.parametrize("flavor", [None, "woff", "woff2"])
@pytest.mark.parametrize(
    "instances", [{"Regular": 400, "Bold": 800, "Black": 1000}, {"Bold": 800, "Black": 1000}]
)
def test_a_variable_font_gives_its_named_instances_and_its_default(instances, flavor):
    data = builders.repacked(builders.variable_font(instances), flavor)
    assert described(data) == [("Flex", "Regular", 10), ("Flex", "Bold", 20), ("Flex", "Black", 25)]
    assert read_faces(data) == read_faces(data)


@pytest.mark.parametrize("flavor", ["woff", "woff2"])
def test_a_web_font_draws_as_the_font_that_it_was_made_from(flavor):
    assert described(builders.repacked(PLAIN, flavor)) == [("Boxes", "Regular", 10)]


def test_a_web_font_can_have_postscript_outlines():
    (face,) = read_faces(builders.repacked(TERMES.data, "woff"))
    assert np.array_equal(*(draw_artwork(f, "g", 80).coverage for f in (face, TERMES)))


def test_a_symbol_font_answers_to_the_characters_that_are_typed_for_it():
    (face,) = read_faces(builders.symbol_font())
    assert stem_width(face) == 10
    assert face.covers("\uf049") and not face.covers("J")


@pytest.mark.parametrize("keep_outline_tables", [False, True])
@pytest.mark.parametrize(
    ("tag", "kind"), [("CBDT", "colour bitmap"), ("sbix", "colour bitmap"), ("EBDT", "a bitmap")]
)
def test_a_font_of_pictures_is_refused_as_such(tag, kind, keep_outline_tables):
    with pytest.raises(InputError, match=kind):
        read_faces(builders.picture_font(tag, keep_outline_tables))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"Dear reader,\n", "not a font"),
        (b"<!DOCTYPE html>", "not a font"),
        (b"true story, and not a font\n", "damaged"),
        (b"%!PS-AdobeFont-1.0", "Type 1"),
        (b"STARTFONT 2.1\n", r"bitmap font \(BDF"),
        (b"\xef\xbb\xbfSTARTFONT 2.1\r\n", r"bitmap font \(BDF"),
        (b"\1fcp\t\0", r"bitmap font \(PCF"),
        (b"\x1f\x8b\x08", "gzip, as bitmap fonts"),
        (b"MZ\x90\0", "Windows bitmap font"),
        (bytes(34) + b"LP", "Embedded OpenType"),
        (b"PK\3\4", "zip archive"),
        (b"version https://git-lfs.github.com/spec/v1", "Git LFS"),
        (b"ttcf\0\1\0\0\0\0\0\0", "no faces"),
        (b"ttcf\0\1\0\0\xff\xff\xff\xff", "damaged"),
    ],
)
def test_another_kind_of_file_is_named(data, message):
    with pytest.raises(InputError, match=message):
        read_faces(data)


@pytest.mark.parametrize("table", ["cmap", "hmtx", "glyf"])
def test_a_font_without_a_table_that_it_needs_is_refused(table):
    font = TTFont(io.BytesIO(PLAIN), recalcBBoxes=False)
    del font[table]
    with pytest.raises(InputError, match=f"no {table} table|no readable outlines"):
        read_faces(builders.saved(font))


PACKAGINGS = {
    "ttf": PLAIN,
    "ttc": builders.collection(PLAIN, stem_font(20)),
    "woff": builders.repacked(PLAIN, "woff"),
    "woff2": builders.repacked(PLAIN, "woff2"),
    "variable": builders.variable_font({"Bold": 800}),
}


@pytest.mark.parametrize("data", [*PACKAGINGS.values(), TERMES.data], ids=[*PACKAGINGS, "otf"])
def test_a_font_cut_short_anywhere_is_refused(data):
    for length in np.linspace(4, len(data) - 4, 40).astype(int):
        with pytest.raises(InputError, match="truncated"):
            read_faces(data[:length])


@pytest.mark.parametrize("packaging", PACKAGINGS)
def test_random_damage_is_refused_or_harmless(packaging):
    rng, refused = random.Random(0), 0
    for _ in range(100):
        data = bytearray(PACKAGINGS[packaging])
        for _ in range(3):
            data[rng.randrange(len(data))] = rng.randrange(256)
        try:
            for face in read_faces(bytes(data)):
                draw_artwork(face, "I", 50)
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("flavor", ["woff", "woff2"])
def test_a_web_font_that_unpacks_past_the_limit_is_refused(flavor):
    data = bytearray(PACKAGINGS[flavor])
    struct.pack_into(">I", data, 16, 2**32 - 1)
    with pytest.raises(LimitError, match="GLYPHSIEVE_MAX_ARCHIVE_BYTES"):
        read_faces(bytes(data))


@pytest.mark.parametrize("family", ["../../etc", '<b>"=1"</b>', "明朝", "a\r\nb", "x" * 500])
def test_an_id_is_safe_in_a_url_whatever_the_name(family):
    face = face_of(None, family)
    assert re.fullmatch("[a-z0-9][a-z0-9-]{0,63}", face.id)
    assert face.family == " ".join(family.split())[:100]


def test_an_id_follows_the_content():
    files = [stem_font(10, "a"), stem_font(10, "A"), stem_font(11, "a"), stem_font(10, "a")]
    ids = [read_faces(data)[0].id for data in files]
    assert len(set(ids)) == 3 and ids[0] == ids[3]


def test_a_face_is_rebuilt_from_its_four_fields():
    face = read_faces(PACKAGINGS["variable"])[1]
    assert stem_width(Face(face.id, face.family, face.style, face.data)) == 20


def test_the_isolated_reader_gives_the_same_faces_and_refusals():
    assert read_faces_isolated(PACKAGINGS["variable"]) == read_faces(PACKAGINGS["variable"])
    with limited(max_archive_bytes=10_000), pytest.raises(LimitError, match="of the font"):
        read_faces_isolated(TERMES.data)


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems do not enforce this limit")
def test_a_reader_that_runs_out_of_memory_is_an_error_in_the_caller():
    with pytest.raises(InputError, match="memory"):
        read_faces_isolated(PLAIN + bytes(50_000_000), memory_bytes=2**20)
