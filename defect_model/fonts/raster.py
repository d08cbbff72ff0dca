"""Outlines to pixels: exact area coverage, without hinting."""

from itertools import product
from typing import NamedTuple

import numpy as np
import uharfbuzz as hb
from numpy.typing import NDArray

from glyphsieve_io.limits import check_limit

# HarfBuzz silently cuts an image off at this width and height, so larger ones are tiled.
_TILE = 4096
_SURVEY_REDUCTION = 16


class Patch(NamedTuple):
    """Coverage (255 is ink) and the position of its top-left corner, in pixels with y down."""

    coverage: NDArray[np.uint8]
    left: int
    top: int


def rasterise(font: hb.Font, glyph: int, scale: float, x: float = 0, y: float = 0) -> Patch | None:
    """A glyph with its origin at (x, y) in font units, cropped to its ink. None if it has none."""
    patch = _render(font, glyph, scale, x, y)
    if max(patch.coverage.shape) >= _TILE:
        patch = _render_in_tiles(font, glyph, scale, x, y)
    rows = np.flatnonzero(patch.coverage.any(axis=1))
    if not rows.size:
        return None
    columns = np.flatnonzero(patch.coverage.any(axis=0))
    ink = patch.coverage[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return Patch(ink.copy(), patch.left + int(columns[0]), patch.top + int(rows[0]))


def overlay(patches: list[Patch]) -> Patch:
    """The patches' ink together. Coverage adds, so that glyphs which abut leave no seam."""
    if len(patches) == 1:
        return patches[0]
    left, top = min(patch.left for patch in patches), min(patch.top for patch in patches)
    width = max(patch.left + patch.coverage.shape[1] for patch in patches) - left
    height = max(patch.top + patch.coverage.shape[0] for patch in patches) - top
    _check_area(width, height)
    coverage = np.zeros((height, width), np.uint8)
    for patch in patches:
        rows, columns = patch.coverage.shape
        window = coverage[patch.top - top :, patch.left - left :][:rows, :columns]
        window += np.minimum(patch.coverage, ~window)
    return Patch(coverage, left, top)


def _render(
    font: hb.Font,
    glyph: int,
    scale: float,
    x: float,
    y: float,
    window: hb.RasterExtents | None = None,
) -> Patch:
    rasteriser = hb.RasterDraw()
    # HarfBuzz stores rows by rising y, so flipping y puts the top row first.
    rasteriser.transform = (scale, 0, 0, -scale, x * scale, -y * scale)
    if window is not None:
        rasteriser.extents = window
    rasteriser.draw_glyph(font, glyph)
    image = rasteriser.render()
    if image is None:
        raise MemoryError("HarfBuzz could not allocate a glyph's image")
    box = image.extents
    rows = np.frombuffer(image.buffer or b"", np.uint8).reshape(box.height, box.stride)
    return Patch(rows[:, : box.width], box.x_origin, box.y_origin)


def _render_in_tiles(font: hb.Font, glyph: int, scale: float, x: float, y: float) -> Patch:
    # The bounds that a font declares may be false, so they are taken from a small rendering.
    survey = _render(font, glyph, scale / _SURVEY_REDUCTION, x, y)
    left, top = (survey.left - 1) * _SURVEY_REDUCTION, (survey.top - 1) * _SURVEY_REDUCTION
    height, width = ((side + 2) * _SURVEY_REDUCTION for side in survey.coverage.shape)
    _check_area(width, height)
    tiles = []
    for row, column in product(range(0, height, _TILE), range(0, width, _TILE)):
        size = min(_TILE, width - column), min(_TILE, height - row)
        window = hb.RasterExtents(left + column, top + row, *size, 0)
        tiles.append(_render(font, glyph, scale, x, y, window))
    return overlay(tiles)


def _check_area(width: int, height: int) -> None:
    check_limit("max_pixels", width * height, "the number of pixels in the glyph's artwork")
