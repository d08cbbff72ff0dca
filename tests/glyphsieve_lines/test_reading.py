import json
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

import glyphsieve
from defect_model.datasets import load_dataset
from glyphsieve_io import InputError, LimitError
from glyphsieve_lines.formats import Page, document
from glyphsieve_lines.results import Alternative, Glyph, Line, Reading, Word
from tests.glyphsieve_io.helpers import limited
from tests.glyphsieve_lines.helpers import LINES, run, typeset

TEXT = "\n".join(LINES)


def glyphs_of(reading):
    return [glyph for line in reading.lines for word in line.words for glyph in word.glyphs]


def in_shadow(image):
    return (np.asarray(image) * 0.7 + 60) * np.linspace(0.4, 1, image.width) / 255


def among_artwork(image):
    page = ImageOps.expand(image, (60, 400, 60, 60), 255)
    draw = ImageDraw.Draw(page)
    draw.rectangle((10, 10, page.width - 10, page.height - 10), outline=0, width=4)
    draw.ellipse((300, 50, 620, 370), 0)
    draw.line((80, 410, page.width - 80, 410), 0, 3)
    draw.ellipse((35, 500, 40, 505), 0)
    return page


@pytest.mark.parametrize(
    "change",
    [
        lambda image: image,
        lambda image: image.point(lambda shade: 255 * (shade > 127)).convert("1"),
        lambda image: image.rotate(7, Image.BICUBIC, expand=True, fillcolor=255),
        lambda image: image.rotate(-1, Image.BICUBIC, expand=True, fillcolor=255),
        lambda image: image.resize((image.width * 6 // 10, image.height * 6 // 10), Image.LANCZOS),
        ImageOps.invert,
        in_shadow,
        among_artwork,
    ],
)
def test_a_page_is_read_however_it_was_scanned(tree, change):
    reading = glyphsieve.read(tree, change(typeset(LINES)[0]))
    assert (reading.text, reading.warnings) == (TEXT, ())


def test_a_bare_stem_is_an_l_and_accents_are_no_cause_for_alarm():
    text = "Hill 10%, ill été à Lille"
    sans = glyphsieve.build(fonts=["heros-regular"], alphabet=set(text + "oxn/") - {" "}, leaves=4)
    reading = glyphsieve.read(sans, typeset([text], "heros-regular")[0])
    assert (reading.text, reading.warnings) == (text, ())


def test_letters_that_touch_are_cut(tree):
    image = typeset(["the monks had hundreds at home"], tracking=-1)[0].point(
        lambda s: 255 * (s > 200)
    )
    assert glyphsieve.read(tree, image).text == "the monks had hundreds at home"


@pytest.mark.parametrize("angle", [0, 6])
def test_boxes_are_in_the_pixels_of_the_image(tree, angle):
    image, truth = typeset(LINES)
    image = ImageOps.expand(image, 60, 255).rotate(angle, Image.BICUBIC, fillcolor=255)
    cos, sin, middle = (
        np.cos(np.radians(angle)),
        np.sin(np.radians(angle)),
        np.array(image.size) / 2,
    )
    for glyph, (symbol, box) in zip(glyphs_of(glyphsieve.read(tree, image)), truth, strict=True):
        expected = [[cos, sin], [-sin, cos]] @ ((box[:2] + box[2:]) / 2 + 60 - middle) + middle
        assert glyph.symbol == symbol
        assert np.abs(np.add(glyph.box[:2], glyph.box[2:]) / 2 - expected).max() < 3


def test_a_glyph_has_its_alternatives_in_order(tree):
    glyphs = glyphs_of(glyphsieve.read(tree, typeset(LINES, "schola-regular")[0]))
    assert any(glyph.alternatives for glyph in glyphs)
    for glyph in glyphs:
        shares = [other.confidence for other in glyph.alternatives]
        assert shares == sorted(shares, reverse=True) and glyph.confidence + sum(shares) < 1.01
        assert glyph.symbol not in [other.symbol for other in glyph.alternatives]


def test_what_it_is_not_made_for_gets_a_warning(tree):
    def warnings(image):
        return " ".join(glyphsieve.read(tree, image).warnings)

    column = np.asarray(typeset(LINES * 2)[0])
    assert "several columns" in warnings(np.hstack([column, column]))
    assert "like no class" in warnings(column[::-1, ::-1])
    assert "like no class" in warnings(np.rot90(column))
    assert warnings(np.full((300, 300), 255, np.uint8)) == "No text was found."


def test_any_image_gives_a_reading_inside_it(tree):
    random = np.random.default_rng(0)
    for _ in range(60):
        height, width, zoom = *random.choice([1, 2, 5, 20, 40], 2), random.choice([1, 3, 8])
        ink = random.random((height, width)) < random.choice([0, 0.02, 0.3, 0.6, 1])
        image = np.kron(~ink, np.full((zoom, zoom), 255)).astype(np.uint8)
        for left, top, right, bottom in (g.box for g in glyphs_of(glyphsieve.read(tree, image))):
            assert 0 <= left < right <= width * zoom and 0 <= top < bottom <= height * zoom


def test_bad_input_is_refused_by_name(tree):
    image = typeset(LINES)[0]
    old = glyphsieve.build(fonts=["termes-regular"], alphabet="ox", rule="martingale", leaves=2)
    with pytest.raises(InputError, match="no gate"):
        glyphsieve.read(old, image)
    with pytest.raises(InputError, match="polarity"):
        glyphsieve.read(tree, image, "black")
    with limited(max_page_blobs=50), pytest.raises(LimitError, match="MAX_PAGE_BLOBS"):
        glyphsieve.read(tree, image)


def test_the_command_parts_pages_by_form_feeds(tree_file, tmp_path):
    first, second, third = (typeset([line])[0] for line in LINES[:3])
    first.save(tmp_path / "a.png")
    second.save(
        tmp_path / "b.tif", save_all=True, append_images=[Image.new("L", (9, 9), 255), third]
    )
    result = run("read", tree_file, tmp_path)
    assert result.stdout == f"{LINES[0]}\n\f{LINES[1]}\n\f\f{LINES[2]}\n"
    assert "b.tif, page 2: No text" in result.stderr
    pages = json.loads(run("read", tree_file, tmp_path / "b.tif", "--json").stdout)["results"]
    assert [(page["page"], page["text"]) for page in pages] == [
        (0, LINES[1]),
        (1, ""),
        (2, LINES[2]),
    ]


def test_its_own_alto_is_a_dataset(tree_file, tmp_path):
    typeset(LINES)[0].save(tmp_path / "page.png")
    result = run("read", tree_file, tmp_path / "page.png", "--format", "alto")
    (tmp_path / "page.xml").write_bytes(result.stdout_bytes)
    assert "".join(load_dataset(tmp_path / "page.xml").labels) == "".join(TEXT.split())


def test_text_stays_text_in_hocr_and_alto():
    symbols, name = ["<", "&", '"', "]]>", "fi", "q̃"], 'a"; bbox <&\x01.png'
    others = (Alternative("'", 9, 0.2), Alternative("<a/>", 9, 0.1))
    word = Word(tuple(Glyph(symbol, (0, 0, 9, 9), 5, 0.5, others) for symbol in symbols))
    pages = [Page(name, 0, Reading(9, 9, (Line((word, word)),))), Page(name, 1, Reading(9, 9))]
    hocr, alto = (
        ElementTree.fromstring("".join(document(pages, form, [name])).encode())
        for form in ("hocr", "alto")
    )
    assert "".join(hocr.find(".//*[@class='ocr_line']").itertext()) == f"{word.text} {word.text}"
    assert [page.get("title").count(";") for page in hocr.findall(".//*[@class='ocr_page']")] == [
        2,
        2,
    ]
    listed = hocr.find(".//*[@class='ocrx_cinfo']").get("data-alternatives")
    assert json.loads(listed) == [list(other) for other in others]
    string = alto.find(".//{*}String")
    assert string.get("CONTENT") == word.text
    # The schema allows a Glyph one character, and a Variant three.
    assert [glyph.get("CONTENT") for glyph in string] == list(word.text)
    assert {variant.get("CONTENT") for variant in string.findall("*/*")} == {"'"}
    ids = [each.get("ID") for each in alto.iter() if each.get("ID")]
    assert len(ids) == len(set(ids)) == 6
