"""Contact sheets: captioned rows of glyph images, to be judged by eye."""

import io
import unicodedata
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from defect_model.export import SampleStream
from defect_model.fonts import bundled_face
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit

Row = tuple[str, Sequence[NDArray[np.uint8]]]

_CAPTION_FONT = "heros-regular"
_CAPTION_SIZE = 14
_CAPTION_GREY = 70
_CAPTION_LENGTH = 60
_RULE_GREY = 220
_PAPER = 255
_GAP = 4
_MARGIN = 10
_WRAP_WIDTH = 1600  # A longer row goes on below, so that the sheet fits a screen.


def contact_sheet(rows: Sequence[Row]) -> Image.Image:
    """A grey image with each row's caption at the left, then its images pixel for pixel."""
    if not rows:
        raise InputError("There is nothing to show on a contact sheet. Give at least one row.")
    # The basic layout is the same on every machine; the other needs a system library.
    font = ImageFont.truetype(
        io.BytesIO(bundled_face(_CAPTION_FONT).data),
        _CAPTION_SIZE,
        layout_engine=ImageFont.Layout.BASIC,
    )
    captions = [_legible(caption) for caption, _ in rows]
    left = 2 * _MARGIN + int(max(map(font.getlength, captions)))
    pitch = _GAP + max((image.shape[1] for _, images in rows for image in images), default=0)
    columns = max(1, min(max(len(images) for _, images in rows), _WRAP_WIDTH // pitch))
    line_heights = [
        _GAP + max([_CAPTION_SIZE, *(image.shape[0] for image in images)]) for _, images in rows
    ]
    heights = [
        _GAP + line_height * max(1, -(-len(images) // columns))
        for line_height, (_, images) in zip(line_heights, rows, strict=True)
    ]
    width, height = left + columns * pitch + _MARGIN, sum(heights)
    _check_area(width * height)
    sheet = Image.new("L", (width, height), _PAPER)
    pen = ImageDraw.Draw(sheet)
    top = 0
    for number, (_, images) in enumerate(rows):
        line_height = line_heights[number]
        middle = top + (_GAP + line_height) // 2
        if number:
            pen.line([(0, top), (width, top)], _RULE_GREY)
        pen.text((_MARGIN, middle), captions[number], _CAPTION_GREY, font, anchor="lm")
        for index, image in enumerate(images):
            line, column = divmod(index, columns)
            x = left + column * pitch + (pitch - image.shape[1]) // 2
            y = middle + line * line_height - image.shape[0] // 2
            sheet.paste(Image.fromarray(image), (x, y))
        top += heights[number]
    return sheet


def sample_sheet(samples: SampleStream) -> Image.Image:
    """A row for each class, of the same images that an export would hold."""
    rows: list[tuple[str, list[NDArray[np.uint8]]]] = []
    pixels = 0
    for number, sample in enumerate(samples):
        pixels += sample.image.size
        _check_area(pixels)  # Stop drawing as soon as the sheet cannot fit.
        if number % samples.count == 0:
            rows.append((f"{sample.font}   {sample.symbol}", []))
        rows[-1][1].append(sample.image)
    return contact_sheet(rows)


def _legible(caption: str) -> str:
    """One short line, with a code point in place of each character that the font lacks."""
    face = bundled_face(_CAPTION_FONT)
    caption = unicodedata.normalize("NFC", caption)
    if len(caption) > _CAPTION_LENGTH:
        half = _CAPTION_LENGTH // 2
        caption = f"{caption[:half]}…{caption[-half:]}"
    runs = groupby(caption, lambda c: c.isprintable() and bool(face.font.get_nominal_glyph(ord(c))))
    return "".join(
        "".join(run) if drawable else " ".join(f"U+{ord(c):04X}" for c in run)
        for drawable, run in runs
    )


def _check_area(pixels: int) -> None:
    check_limit("max_pixels", pixels, "the number of pixels in the contact sheet")
