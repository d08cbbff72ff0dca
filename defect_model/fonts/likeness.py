"""Which ordinary character a glyph looks like, by a rough comparison with the bundled faces.

A font's tables can say anything, so its shapes are the last witness. One glyph's verdict is weak
in an ornate face: callers judge by many, or use it only to confirm what a table says.
"""

import math
import string
from functools import cache, lru_cache

import numpy as np
import uharfbuzz as hb
from numpy.typing import NDArray

from defect_model.fonts.artwork import TRIAL_PIXELS_PER_EM
from defect_model.fonts.bundled import bundled_face
from defect_model.fonts.raster import rasterise

# The Greek letters that no Latin one resembles. Old Greek fonts put them on Latin codes.
GREEK = "βδζθλξπσφψωΓΔΘΛΞΠΣΦΨΩ"
# Nearly every letter of a text face correlates this well with its model.
CLEARLY = 0.8

_KNOWN = string.ascii_letters + string.digits + string.punctuation + GREEK
# With and without serifs, upright and slanted, and both forms of a and g.
_MODELS = ("termes-regular", "termes-italic", "heros-bold", "heros-italic", "adventor-regular")
_SIDE = 12
# In cells. It forgives the weight of a stroke, and still tells E from F.
_BLUR = 0.7


def likeness(font: hb.Font, glyph: int) -> dict[str, float]:
    """The correlation of a glyph with each known character. Empty if it has no ink."""
    thumbnail = _thumbnail(font, glyph)
    if thumbnail is None:
        return {}
    return dict(zip(_KNOWN, (_models() @ thumbnail).max(axis=0).tolist(), strict=True))


def score_of(character: str, scores: dict[str, float]) -> float:
    """In either case, since size is not compared and some fonts have only capitals."""
    return max(scores.get(character, -1), scores.get(character.swapcase(), -1))


@cache
def _models() -> NDArray[np.float64]:
    fonts = [bundled_face(font_id).font for font_id in _MODELS]
    return np.array(
        [[_thumbnail(font, font.get_nominal_glyph(ord(c))) for c in _KNOWN] for font in fonts]
    )


def _thumbnail(font: hb.Font, glyph: int) -> NDArray[np.float64] | None:
    patch = rasterise(font, glyph, TRIAL_PIXELS_PER_EM / font.face.upem)
    if patch is None:
        return None
    height, width = patch.coverage.shape
    cells = (_weights(height, width) @ patch.coverage @ _weights(width, height).T).ravel()
    cells -= cells.mean()
    return cells / max(float(np.linalg.norm(cells)), 1.0)


@lru_cache(1024)
def _weights(length: int, across: int) -> NDArray[np.float64]:
    """From pixels to cells. The shorter side is stretched part way, so that a bar stays a bar."""
    cell = max(length, math.sqrt(length * across)) / (_SIDE - 2)
    pixels = (np.arange(length) - (length - 1) / 2) / cell
    cells = np.arange(_SIDE) - (_SIDE - 1) / 2
    return np.asarray(np.exp(-0.5 * ((cells[:, None] - pixels) / _BLUR) ** 2), np.float64)
