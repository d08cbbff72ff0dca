"""Pages and lines under any light: the paper's shade is found at each place, and divided out."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from glyphsieve_io.preparation.pixels import WHITE
from glyphsieve_io.preparation.shades import FAINT_CONTRAST

Grey = NDArray[np.uint8]
Floats = NDArray[np.float32]

# The paper is estimated on a grid of about this many cells along the page, of at least two pixels.
_CELLS, _LEAST_CELL = 400, 2
# What is dark and narrower than a window is ink. The narrow one, in cells, spans the strokes of
# text and follows the shadow of a finger. The wide one, in pixels at most, spans a headline's.
_NARROW_CELLS, _WIDE_CELLS, _WIDE_PIXELS = 9, 17, 160
# Between the two, it is a shadow if it is this share of the way from the text's ink to its paper.
_SHADOW_SHARE = 0.25
# The text's ink is the shade that this share of the ink is darker than.
_CORE_SHARE = 0.2
# Under this share of the brightest paper lies the scanner's lid or a picture: noise, if brightened.
_DEEPEST_SHADOW = 0.12
# Light is even if nearly all of the paper is within this share of the brightest.
_EVEN_SHARE, _STRAY_PERCENT = 0.85, 1
# Ink lies this many of the paper's deviations below it. Halving mere grain gives under three.
_CLEAR_DEVIATIONS = 4
# The grain of paper of this shade is not cut off at white, so it can be measured.
_GREY_PAPER = 200
# Polarity is judged in tiles of so many pixels a side, on about so many of the page's pixels.
_TILE, _JUDGED_PIXELS = 16, 1 << 17


def page_has_light_ink(page: Grey) -> bool:
    """Most of each tile is paper, so its mean lies nearer to the paper's end of its range.

    A shadow or a black border fills whole tiles, and so has no say.
    """
    step = max(1, min(round((page.size / _JUDGED_PIXELS) ** 0.5), min(page.shape) // _TILE))
    sample = page[::step, ::step]
    height, width = (min(side, _TILE) for side in sample.shape)
    rows, columns = len(sample) // height, sample.shape[1] // width
    grid = sample[: rows * height, : columns * width].reshape(rows, height, columns, width)
    tiles = grid.swapaxes(1, 2).reshape(rows * columns, -1)
    darkest, lightest = tiles.min(axis=1).astype(np.float64), tiles.max(axis=1)
    lean = darkest + lightest - 2 * tiles.mean(axis=1)
    # Weighed by their range, a few tiles of print outvote many of grain.
    return bool(lean @ (lightest - darkest) > 0)


def page_ink(page: Grey) -> Grey:
    """1 for the ink of a page or a line, which must be dark, and 0 for its paper."""
    if _is_bilevel(page):
        return np.asarray(page < page.max()).view(np.uint8)
    even = _divided(page, _paper(page), _GREY_PAPER)
    return (even <= _edge_shade(_histogram(even))).view(np.uint8)


def even_light(page: Grey) -> Grey:
    """A page with dark ink, as it would be with white paper all over."""
    if _is_bilevel(page):
        return np.where(page < page.max(), np.uint8(0), np.uint8(WHITE))
    return _divided(page, _paper(page))


def without_shadows(page: Grey) -> Grey:
    """As `even_light`, but a page that is evenly lit keeps its pixels."""
    if _is_bilevel(page):
        return page
    paper = _paper(page)
    dim, bright = np.percentile(paper, [_STRAY_PERCENT, 100 - _STRAY_PERCENT])
    return page if dim >= _EVEN_SHARE * bright else _divided(page, paper)


def _is_bilevel(page: Grey) -> bool:
    darkest, lightest = page.min(), page.max()
    inside = page - darkest
    inside -= np.uint8(1)  # which takes the darkest round to 255
    return bool(inside.min() >= int(lightest) - int(darkest) - 1)


def _paper(page: Grey) -> Floats:
    """The paper's shade in each cell. A closing fills in the ink, and keeps a shadow's edge."""
    cell = max(max(page.shape) // _CELLS, _LEAST_CELL)
    cell = min(cell, max(min(page.shape) // _NARROW_CELLS, _LEAST_CELL))
    cells = np.asarray(Image.fromarray(page).reduce(cell))
    wide_cells = max(min(min(page.shape) // 2, _WIDE_PIXELS) // cell, _WIDE_CELLS)
    narrow, wide = _closed(cells, _NARROW_CELLS), _closed(cells, wide_cells)
    least = max(_DEEPEST_SHADOW * float(wide.max()), 1)
    narrow, wide = np.maximum(narrow, least), np.maximum(wide, least)
    middles = page[cell // 2 :: cell, cell // 2 :: cell]
    under = narrow[: len(middles), : middles.shape[1]]
    counts = _histogram(np.minimum(middles * (_GREY_PAPER / under), WHITE).astype(np.uint8))
    inked = np.cumsum(counts[: _edge_shade(counts) + 1])
    ink = np.searchsorted(inked, _CORE_SHARE * inked[-1]) / _GREY_PAPER if len(inked) else 0.5
    return np.where(narrow >= wide * (ink + (1 - ink) * _SHADOW_SHARE), narrow, wide)


def _closed(cells: Grey, window: int) -> Floats:
    """Each cell becomes the least, over the windows that hold it, of the window's lightest."""
    window |= 1
    closed = np.pad(cells, window - 1, "edge")
    for extreme in (np.maximum, np.minimum):
        for _ in range(2):
            spanned = 1
            while spanned < window:
                step = min(spanned, window - spanned)
                closed, spanned = extreme(closed[step:], closed[:-step]), spanned + step
            closed = closed.T
    return closed.astype(np.float32)


def _divided(page: Grey, paper: Floats, shade: int = WHITE) -> Grey:
    gains = Image.fromarray((shade / paper).astype(np.float32))
    even = np.array(gains.resize(page.shape[::-1], Image.Resampling.BILINEAR))
    even *= page
    return np.asarray(np.minimum(even, WHITE, out=even), np.uint8)


def _histogram(shades: Grey) -> NDArray[np.int64]:
    return np.array(Image.fromarray(shades).histogram(), np.int64)


def _edge_shade(counts: NDArray[np.int64]) -> int:
    """The lightest shade of ink on even paper, by Otsu's method; or -1 if there is only grain."""
    shades = np.arange(WHITE + 1)
    inked, totals = np.cumsum(counts), np.cumsum(counts * shades)
    inks = totals / np.maximum(inked, 1)
    papers = (totals[-1] - totals) / np.maximum(inked[-1] - inked, 1)
    apart = papers - inks
    squares = np.cumsum(counts * shades**2)
    grain = (squares[-1] - squares) / np.maximum(inked[-1] - inked, 1) - papers**2
    # On a page with few words, the best split of all would halve the grain.
    is_clear = (apart >= FAINT_CONTRAST) & (apart**2 >= _CLEAR_DEVIATIONS**2 * grain)
    is_half_way = np.abs((inks + papers) / 2 - shades) <= 1
    merits = (is_clear & is_half_way) * apart**2 * inked * (inked[-1] - inked)
    return int(merits.argmax()) if merits.any() else -1
