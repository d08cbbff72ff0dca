"""Box files whose boxes do not lie on the page as Tesseract's format says."""

import io
from functools import cache

import numpy as np
import pytest
from PIL import Image

from defect_model.datasets import read_dataset
from glyphsieve_io import InputError
from glyphsieve_io.turns import ANTICLOCKWISE, CLOCKWISE, TOP_TO_BOTTOM, UNTURNED, UPSIDE_DOWN
from tests.defect_model.datasets.helpers import encoded, scanned

LINES = ("thelittlebadhound", "hadhiddenabone", "underthetalloldelm")
TEXT = "".join(LINES)
_ORIENTATION, _SUBFILE_TYPE = 274, 254


@cache
def glyphs():
    drawn = scanned(sorted(set(TEXT)), 1, size=10.0, skew=0.0, sensitivity=0.0, jitter=0.0)
    crops = {}
    for symbol, image in zip(drawn.labels.tolist(), drawn.images(), strict=True):
        rows, columns = np.nonzero(image == 0)
        crops[symbol] = image[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    return [crops[symbol] for symbol in TEXT]


@cache
def typeset():
    """A page, and each glyph's left, top, right and bottom from its top left."""
    page, boxes, remaining = np.full((230, 460), 255, np.uint8), [], iter(glyphs())
    for number, line in enumerate(LINES):
        left, bottom = 15, 45 + 52 * number
        for _, image in zip(line, remaining, strict=False):
            top, right = bottom - len(image), left + image.shape[1]
            page[top:bottom, left:right] = image
            boxes.append((left, top, right, bottom))
            left = right + 3
    return page, np.array(boxes)


def box_file(boxes, shape, page=0):
    sides = TOP_TO_BOTTOM.rectangles(boxes, shape).tolist()
    pairs = zip(TEXT, sides, strict=True)
    return "".join(f"{s} {' '.join(map(str, box))} {page}\n" for s, box in pairs).encode()


def read(image, boxes_on=UNTURNED, boxes=None):
    """The boxes are written for the page as it is once turned by `boxes_on`."""
    page, own = typeset()
    turned = boxes_on.rectangles(own if boxes is None else boxes, page.shape)
    return read_dataset({"p.png": image, "p.box": box_file(turned, boxes_on.image(page).shape)})


def assert_is_right(dataset, *words):
    assert "".join(dataset.labels) == TEXT
    for found, expected in zip(dataset.images(), glyphs(), strict=True):
        np.testing.assert_array_equal(found, expected)
    assert len(dataset.warnings) == len(words), dataset.warnings
    assert all(word in warning for word, warning in zip(words, dataset.warnings, strict=True))


def test_boxes_that_fit_are_read_without_a_word():
    page, boxes = typeset()
    assert_is_right(read(encoded(page)))
    assert read(encoded(page), boxes=np.add(boxes, (-2, -3, 2, 3))).warnings == ()


@pytest.mark.parametrize(
    ("turn", "words"), [(TOP_TO_BOTTOM, "top left"), (CLOCKWISE, "turned"), (UPSIDE_DOWN, "turned")]
)
def test_boxes_from_another_corner_are_laid_where_they_fit(turn, words):
    assert_is_right(read(encoded(typeset()[0]), turn), words)


@pytest.mark.parametrize(
    ("code", "turn"), [(6, ANTICLOCKWISE), (8, CLOCKWISE), (3, UPSIDE_DOWN), (4, TOP_TO_BOTTOM)]
)
def test_boxes_may_fit_a_photograph_as_shown_or_as_stored(code, turn):
    exif = Image.Exif()
    exif[_ORIENTATION] = code
    page = typeset()[0]
    on_its_side = encoded(turn.image(page), exif=exif)
    assert_is_right(read(on_its_side))
    assert_is_right(read(on_its_side, turn), "EXIF")
    assert_is_right(read(encoded(page, exif=exif)), "EXIF")


@pytest.mark.parametrize("turn", [CLOCKWISE, ANTICLOCKWISE, UPSIDE_DOWN])
def test_the_glyphs_of_a_page_that_was_scanned_on_its_side_are_set_upright(turn):
    assert_is_right(read(encoded(turn.image(typeset()[0])), turn), "rotated")


def test_a_shadow_moves_no_box_and_is_no_ink():
    page = typeset()[0]
    light = np.interp(np.arange(page.shape[1]), [150, 200], [1, 0.3])
    dataset = read(encoded(np.uint8((40 + 0.8 * page) * light)))
    assert dataset.warnings == ()
    for found, expected in zip(dataset.images(), glyphs(), strict=True):
        np.testing.assert_array_equal(found < 128, expected == 0)


def test_boxes_for_another_size_are_named():
    page, boxes = typeset()
    assert "at this size" in read(encoded(page), boxes=boxes * 2 // 3).warnings[0]
    with pytest.raises(InputError, match="at this size"):
        read(encoded(page), boxes=boxes * 2)


def test_boxes_as_makebox_writes_them_get_their_own_ink():
    page, boxes = typeset()
    made = boxes.copy()
    # A symbol with no ink of its own, one that is a glyph off, and one with two glyphs.
    made[20] = boxes[20] + (6, -8, 6, 8)
    made[21] = boxes[20]
    made[22] = [*np.minimum(*boxes[21:23])[:2], *np.maximum(*boxes[21:23])[2:]]
    assert_is_right(read(encoded(page), boxes=made), "3 are moved to their own ink")


@pytest.mark.parametrize(("every", "reach"), [(1, 0.5), (4, 0.5), (3, 1)])
def test_boxes_that_reach_into_the_next_letter_are_trimmed(every, reach):
    page, boxes = typeset()
    long = boxes.copy()
    for row in range(0, len(boxes) - 1, every):
        left, top, right, _ = boxes[row + 1]
        if left > boxes[row, 0]:
            long[row, 1:3] = min(top, boxes[row, 1]), left + reach * (right - left)
    assert_is_right(read(encoded(page), boxes=long), "moved to their own ink")


@pytest.mark.parametrize(("down", "across"), [(0, 7), (12, 0), (25, 20)])
def test_boxes_follow_a_page_that_was_padded_since(down, across):
    moved = np.roll(typeset()[0], (down, across), (0, 1))
    assert_is_right(read(encoded(moved)), f"{across} pixels right and {down} down")


@pytest.mark.parametrize(
    "form",
    [
        "\u200e {} {} {} {} {} {}\u200e",
        "\u202b{}\u202c \u202a{} {} {} {} {} \u202c",
        "{}\xa0{} {} {} {} {}",
        "{} {}.0 {}.0 {}.0 {}.0 {}",
    ],
)
def test_what_editors_put_round_the_numbers_is_passed_over(form):
    page, boxes = typeset()
    lines = box_file(boxes, page.shape).decode().splitlines()
    text = "\n".join(form.format(*line.split()) for line in lines)
    assert_is_right(read_dataset({"Page.PNG": encoded(page), "page.box": text.encode()}))


@pytest.mark.parametrize("number", [1, 2])
def test_pages_are_found_whether_or_not_a_thumbnail_was_counted(number):
    page, boxes = typeset()
    frames = [Image.fromarray(each) for each in (page[::-1], page[::8, ::8], page, page[:, ::-1])]
    frames[1].encoderinfo = {"tiffinfo": {_SUBFILE_TYPE: 1}}
    tiff = io.BytesIO()
    frames[0].save(tiff, "TIFF", save_all=True, append_images=frames[1:])
    files = {"p.tif": tiff.getvalue(), "p.box": box_file(boxes, page.shape, number)}
    assert_is_right(read_dataset(files))
