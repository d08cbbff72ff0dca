"""A symbol's artwork: its ideal image, before any defect."""

import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from defect_model.fonts.alphabets import name_symbols
from defect_model.fonts.face import Face
from defect_model.fonts.raster import Patch, overlay, rasterise
from defect_model.fonts.shaping import PlacedGlyph, shape, shaping_fault
from glyphsieve_io import InputError

# Enough for a hairline to leave ink, and few enough to try a large alphabet within a request.
TRIAL_PIXELS_PER_EM = 32
_NO_INK = "a glyph without ink"


@dataclass(frozen=True, eq=False)
class Artwork:
    """Unhinted coverage, cropped to the ink: 0 is paper and 255 is ink.

    `left` and `top` place the array's top-left corner relative to the pen's origin on the
    baseline. They and `advance` are in the array's pixels, with y down.
    """

    coverage: NDArray[np.uint8]
    left: float
    top: float
    advance: float
    pixels_per_em: int


def draw_artwork(face: Face, symbol: str, pixels_per_em: int) -> Artwork:
    """Draw a symbol, or raise InputError if the face cannot draw it rightly. Thread-safe."""
    if pixels_per_em < 1:
        raise InputError(f"Artwork needs at least 1 pixel per em, not {pixels_per_em}.")
    scale = pixels_per_em / face.font.face.upem
    glyphs, patches, fault = _set_symbol(face, symbol, scale)
    if fault:
        raise InputError(
            f"The font {face.id} cannot draw {name_symbols([symbol])}: {fault}. Use another font."
        )
    ink = overlay(patches)
    advance = scale * sum(glyph.advance for glyph in glyphs)
    return Artwork(ink.coverage, float(ink.left), float(ink.top), advance, pixels_per_em)


def drawing_fault(face: Face, symbol: str) -> str | None:
    """Why the face cannot draw the symbol rightly, or None if it can."""
    return _set_symbol(face, symbol, TRIAL_PIXELS_PER_EM / face.font.face.upem)[2]


def _set_symbol(
    face: Face, symbol: str, scale: float
) -> tuple[list[PlacedGlyph], list[Patch], str | None]:
    symbol = unicodedata.normalize("NFC", symbol)
    glyphs = shape(face.font, symbol)
    if fault := shaping_fault(face.font, symbol, glyphs):
        return glyphs, [], fault
    drawn = (rasterise(face.font, glyph.id, scale, glyph.x, glyph.y) for glyph in glyphs)
    patches = [patch for patch in drawn if patch is not None]
    return glyphs, patches, None if patches else _NO_INK
