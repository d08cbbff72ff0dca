"""A user's own image of a glyph or a line: brought to a shape, or sent through the scanner."""

import math
from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import build_atlas
from defect_model.defects import Defects
from defect_model.distributions import quantiles_of
from defect_model.fonts import Artwork
from defect_model.imaging.look import Look
from defect_model.imaging.resizing import resize
from defect_model.imaging.stages import chances_of, scan_plates
from defect_model.imaging.windows import (
    ASCENT,
    DESCENT,
    Windows,
    cut,
    filled_by,
    holding,
    ink_windows,
    on_a_line,
)
from defect_model.parameters import PARAMETERS, POINTS_PER_INCH
from defect_model.randomness import stream_key
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import MID_GREY, Bitmaps, Polarity
from glyphsieve_io.limits import check_limit

Grey = NDArray[np.uint8]

# An image with less range than this is all paper, or all ink.
LEAST_CONTRAST = 24
# Ink is taken to be light if this share of the border is dark, in an image that has room for one.
DARK_BORDER, LEAST_INVERTED_SIDE = 0.9, 5
# The share of the ink's pixels, and of the paper's, that show its full shade and no blurred edge.
FULL_SHADE = 0.25
# The ink of a capital is about 0.7 em high and that of a line 0.9. A dash alone tells nothing.
INK_HEIGHT_IN_EMS, LEAST_EM = 0.8, 12
# The box of an average glyph on a line, in square ems, and the width of a wide one, in ems.
GLYPH_AREA, GLYPH_WIDTH = 0.5, 1.0


class _Parted(NamedTuple):
    """An image with dark ink, and how it divides into ink and paper."""

    grey: Grey
    ink: NDArray[np.bool_]
    paper: int  # its grey level
    was_light: bool  # whether the ink was light, before the image was inverted


def fit(greys: Sequence[Grey], look: Look, polarity: Polarity) -> NDArray[np.uint8]:
    """Real glyphs framed and resized as generated ones are, with dark ink."""
    assert look.shape
    parted = [_part(grey, polarity) for grey in greys]
    inks = Bitmaps.of([each.ink.view(np.uint8) for each in parted])
    windows = ink_windows(inks)[0]
    if look.framing == "line":
        ems = inks.heights / (ASCENT + DESCENT)
        windows = on_a_line(windows, ASCENT * ems, ems, look.shape)
    else:
        windows = filled_by(windows, look.shape)
    if not look.grey:
        parted = [each._replace(grey=~each.ink * np.uint8(255), paper=255) for each in parted]
    papers = np.array([each.paper for each in parted], np.uint8)
    pieces = cut(Bitmaps.of([each.grey for each in parted]), windows, papers)
    return resize(*pieces, look.shape, grey=look.grey)


def rescan(
    grey: Grey, defects: Defects, look: Look, *, em: int | None, polarity: Polarity, seed: int
) -> Grey:
    """Print the image at the drawn size, scan it, and bring it back to its own shape."""
    parted = _part(grey, polarity)
    art = _artwork(parted, em or _guess_em(parted.ink))
    spreads = defects.spreads()
    chances = chances_of(
        np.array([stream_key("degrade", seed)]),
        np.zeros(1, np.int64),
        quantiles_of(tuple(spreads[each.name] for each in PARAMETERS)),
        quantiles_of(look.tones.spreads()),
    )
    p = chances.drawn[0]
    _spread_over(art, p)
    zoom = p["size"] * p["resolution"] / POINTS_PER_INCH / art.pixels_per_em
    _check_size(grey.shape, p, zoom)
    sigma = p["blur"] * (1 + p["scale"]) / (zoom * math.sqrt(p["x_scale"] * p["y_scale"]))
    atlas = build_atlas([art], sigma, sigma, blended=True)
    height, width = grey.shape
    whole = np.array([0, 0, width, height]) - [width // 2, height // 2] * 2

    def frame(inks: Windows, frames: NDArray[np.void]) -> Windows:
        corner = np.array([frames["left"], frames["top"]] * 2).T
        return holding(zoom * whole - corner, inks)

    scans = scan_plates(atlas, np.zeros(1, np.int64), chances, frame, grey=look.grey)
    result: Grey = resize(scans.images, scans.windows, (height, width), grey=look.grey)[0]
    return ~result if parted.was_light else result


def _part(grey: Grey, polarity: Polarity) -> _Parted:
    if polarity not in get_args(Polarity):
        raise InputError(f"polarity is 'auto', 'dark' or 'light', not {polarity!r}.")
    darkest, lightest = int(grey.min()), int(grey.max())
    is_flat = lightest - darkest < LEAST_CONTRAST
    is_light = polarity == "light" or (
        polarity == "auto" and not is_flat and _has_dark_border(grey, (darkest + lightest) / 2)
    )
    if is_light:
        grey, darkest, lightest = ~grey, 255 - lightest, 255 - darkest
    middle = (darkest + lightest) / 2
    ink = np.full(grey.shape, middle < MID_GREY) if is_flat else grey <= middle
    paper = 255 if ink.all() else _quantile(grey[~ink], 1 - FULL_SHADE)
    return _Parted(grey, ink, paper, is_light)


def _has_dark_border(grey: Grey, middle: float) -> bool:
    if min(grey.shape) < LEAST_INVERTED_SIDE:
        return False
    border = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
    return bool(np.count_nonzero(border <= middle) >= DARK_BORDER * len(border))


def _quantile(levels: Grey, share: float) -> int:
    return int(np.searchsorted(np.bincount(levels).cumsum(), share * len(levels)))


def _guess_em(ink: NDArray[np.bool_]) -> int:
    """From the tallest run of rows with ink, so that several lines count as one."""
    edges = np.flatnonzero(np.diff(ink.any(axis=1), prepend=False, append=False))
    tallest = int((edges[1::2] - edges[::2]).max()) if len(edges) else len(ink)
    return max(round(tallest / INK_HEIGHT_IN_EMS), LEAST_EM)


def _artwork(parted: _Parted, em: int) -> Artwork:
    """The image as coverage, with the pen's origin on the pixel corner nearest to its centre."""
    grey, ink, paper, _ = parted
    height, width = grey.shape
    if not ink.any():
        return Artwork(np.zeros((1, 1), np.uint8), 0.0, 0.0, 0.0, em)
    shares = (paper - np.arange(256)) / (paper - _quantile(grey[ink], FULL_SHADE))
    coverage = np.rint(255 * shares.clip(0, 1)).astype(np.uint8)[grey]
    rows, columns = (np.flatnonzero(coverage.any(axis=axis)) for axis in (1, 0))
    coverage = coverage[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return Artwork(coverage, columns[0] - width // 2, rows[0] - height // 2, float(width), em)


def _spread_over(art: Artwork, p: np.void) -> None:
    """Make parameters that were drawn for one glyph suit a whole line of them."""
    height, width = (side / art.pixels_per_em for side in art.coverage.shape)
    for name in ("breaks", "specks"):
        p[name] *= max(1.0, height * width / GLYPH_AREA)
    # These vary a glyph's shape. They move the ends of a line as far as the sides of one glyph.
    for name in ("x_warp", "rotation", "diagonal"):
        p[name] /= max(1.0, width / GLYPH_WIDTH)


def _check_size(shape: tuple[int, ...], p: np.void, zoom: float) -> None:
    """A turned line needs a window that is larger both ways."""
    height, width = shape[0] * p["y_scale"], shape[1] * p["x_scale"]
    cos, sin = (abs(of(math.radians(p["skew"]))) for of in (math.cos, math.sin))
    growth = max(
        (height * cos + width * sin) / shape[0], (width * cos + height * sin) / shape[1], 1
    )
    pixels = math.ceil(shape[0] * shape[1] * (zoom * growth) ** 2)
    check_limit("max_pixels", pixels, "the number of pixels to scan at this em, size and skew")
