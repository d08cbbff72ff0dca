"""How boxes lie on their page: from which corner they were measured, and which way is up."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.turns import (
    ANTICLOCKWISE,
    CLOCKWISE,
    TOP_TO_BOTTOM,
    TURNS,
    UNTURNED,
    UPSIDE_DOWN,
    Rectangles,
    Turn,
)

Ink = NDArray[np.bool_]

_SAMPLE = 100
# Fewer boxes than this can fit anywhere, and show no line of text.
_FEWEST_TO_FIT, _FEWEST_TO_FLOW = 3, 8
# Tight boxes score about 0.9, boxes with a margin 0.5, and boxes thrown on a page under 0.3.
_TIGHT, _LOOSE, _POOR = 0.75, 0.45, 0.35
# By how much another placement must fit better: this, and more for few boxes.
_LEAD, _LEAD_FOR_ONE = 0.1, 0.6
# Programs differ by a pixel on where a box ends, and thresholds on where the ink does.
_SLACK = 1
# Of the steps from one box to the next, the share that runs along a line of text.
_FLOWING = 0.6
_NEXT_IN_LINE = 3  # At most this many sizes of a glyph away.
_FURTHEST_SHIFT, _MOST_PIXELS_OF_SHIFT = 2, 100  # The first is in sizes of a glyph.
_TALL = 1.05
_EVENER = 0.8


class Placement(NamedTuple):
    #: Tesseract's coordinates are right for the page once it is turned like this.
    turn: Turn
    fit: float
    #: Whether there are enough boxes to say that they miss the ink.
    is_poor: bool
    #: Whether there are enough to say that they are not tight on it.
    is_loose: bool


def on_page(boxes: Rectangles, turn: Turn, shape: tuple[int, ...]) -> Rectangles:
    """From a box file's left, bottom, right and top on the turned page, to the page itself."""
    turned_shape = shape[::-1] if turn.transpose else shape
    return turn.inverse.rectangles(TOP_TO_BOTTOM.rectangles(boxes, turned_shape), turned_shape)


def place_boxes(ink: Ink, boxes: Rectangles, expected: Turn, likely: Turn) -> Placement:
    """The `expected` placement, unless another is clearly better. Of equals, the `likely` one."""
    sample = boxes[:: -(-len(boxes) // _SAMPLE)]

    def fit(turn: Turn) -> float:
        return float(np.mean([box_fit(ink, *box) for box in on_page(sample, turn, ink.shape)]))

    fits = {expected: fit(expected)}
    best = expected
    if len(boxes) >= _FEWEST_TO_FIT:
        rivals = (TOP_TO_BOTTOM,) if fits[expected] >= _TIGHT else (likely, TOP_TO_BOTTOM, *TURNS)
        fits |= {turn: fit(turn) for turn in dict.fromkeys(rivals) if turn != expected}
        most = max(fits.values())
        if most >= max(_LOOSE, fits[expected] + _LEAD + _LEAD_FOR_ONE / len(sample) ** 0.5):
            best = next(turn for turn, own in fits.items() if own >= most - _LEAD / 2)
        elif expected == UNTURNED and _lines_rise(boxes):
            # The cells of a form fit as well upside down.
            is_as_good = fits[TOP_TO_BOTTOM] >= max(_POOR, fits[expected] - _LEAD / 10)
            best = TOP_TO_BOTTOM if is_as_good and fits[expected] < _TIGHT else expected
    fit_of_many = fits[best] if len(boxes) >= _FEWEST_TO_FLOW else 1
    return Placement(best, fits[best], fit_of_many < _POOR, fit_of_many < _TIGHT)


def best_shift(ink: Ink, boxes: Rectangles) -> tuple[int, int]:
    """How far right and down the boxes fit clearly better, as on a page that was cropped since."""
    sample = boxes[:: -(-len(boxes) // _SAMPLE)]
    reach = min(round(_FURTHEST_SHIFT * _size(sample)), _MOST_PIXELS_OF_SHIFT)
    covered = np.sum([_ink_covered(ink, box, reach) for box in sample.tolist()], axis=0)
    down, across = (int(at) - reach for at in np.unravel_index(covered.argmax(), covered.shape))
    here, there = (
        np.mean([box_fit(ink, *box) for box in laid])
        for laid in (sample, sample + np.array([across, down] * 2))
    )
    return (across, down) if there >= max(_TIGHT, here + 2 * _LEAD) else (0, 0)


def _ink_covered(ink: Ink, box: list[int], reach: int) -> NDArray[np.int32]:
    """The ink in a box for each shift down and right, from -reach to reach."""
    x, y = (max(side - reach, 0) for side in box[:2])
    near = ink[y : max(box[3] + reach, 0), x : max(box[2] + reach, 0)]
    sums = np.pad(near.cumsum(0, np.int32).cumsum(1, np.int32), (1, 0))
    steps = np.arange(-reach, reach + 1)
    left, right = (np.clip(side - x + steps, 0, near.shape[1]) for side in box[::2])
    top, bottom = (np.clip(side - y + steps, 0, len(near))[:, None] for side in box[1::2])
    return np.asarray(sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left])


def box_fit(ink: Ink, left: int, top: int, right: int, bottom: int) -> float:
    """The mean over its sides of: 1 if it rests on ink, 1/2 if it is clear, 0 if it cuts ink."""
    if min(left, top) < -_SLACK or bottom > len(ink) + _SLACK or right > ink.shape[1] + _SLACK:
        return 0
    left, top = max(left, 0), max(top, 0)
    inside = ink[top:bottom, left:right]
    if not inside.any():
        return 0
    reach = _SLACK + 1
    rows, columns = ink[top:bottom].T, ink[:, left:right]
    sides = (
        (inside, columns[max(top - reach, 0) : top]),
        (inside[::-1], columns[bottom : bottom + reach]),
        (inside.T, rows[max(left - reach, 0) : left]),
        (inside.T[::-1], rows[right : right + reach]),
    )
    score = 0.0
    for within, beyond in sides:
        if not within[:reach].any():
            score += 1 / 2
        elif len(beyond) < reach or not (within[0] & beyond[0] & beyond[-1]).any():
            score += 1
    return score / len(sides)


def upright_turn(
    boxes: Rectangles, symbols: Sequence[str], shape: tuple[int, ...], as_stored: Turn
) -> Turn:
    """What makes the glyphs upright. `as_stored` undoes the page's EXIF orientation.

    A camera that points down records any orientation, and a page may be scanned on its side.
    """
    if len(boxes) < _FEWEST_TO_FLOW:
        return UNTURNED
    firsts = [symbol[0] for symbol in symbols]
    is_backward = _mostly([unicodedata.bidirectional(first) in ("R", "AL") for first in firsts])
    # Scripts of square glyphs, and Mongolian, are also written from top to bottom.
    may_run_down = _mostly([_may_run_down(first) for first in firsts])

    def flows(turned: Rectangles) -> bool:
        across, down = _steps(turned).T
        along = (-across if is_backward else across) > np.abs(down)
        return bool(along.mean() >= _FLOWING)

    if flows(boxes):
        # Lines run the same way when the page is mirrored from top to bottom.
        stored = as_stored.rectangles(boxes, shape)
        is_mirrored = as_stored == TOP_TO_BOTTOM and _share_baseline(stored)
        return as_stored if is_mirrored else UNTURNED
    if as_stored != UNTURNED:
        stored = as_stored.rectangles(boxes, shape)
        is_plainly_on_its_side = as_stored.transpose and not may_run_down and _are_tall(stored)
        if flows(stored) or is_plainly_on_its_side:
            return as_stored
    for turn in () if may_run_down or is_backward else (CLOCKWISE, ANTICLOCKWISE, UPSIDE_DOWN):
        turned = turn.rectangles(boxes, shape)
        # The order of the boxes is not enough: they may be a column of a form, or sorted.
        if flows(turned) and (_are_tall(turned) if turn.transpose else _share_baseline(turned)):
            return turn
    return UNTURNED


def _mostly(answers: list[bool]) -> bool:
    return 2 * sum(answers) > len(answers)


def _may_run_down(character: str) -> bool:
    is_wide = unicodedata.east_asian_width(character) in "WF"
    return is_wide or unicodedata.name(character, "").startswith("MONGOLIAN")


def _steps(boxes: Rectangles) -> NDArray[np.float64]:
    """From each box's centre to the next one's, across and down. A long step counts as none."""
    steps = np.diff(boxes[:, :2] + boxes[:, 2:], axis=0) / 2
    is_short = np.abs(steps).max(axis=1) <= _NEXT_IN_LINE * _size(boxes)
    return np.asarray(steps * is_short[:, None], np.float64)


def _size(boxes: Rectangles) -> float:
    return float(np.median((boxes[:, 2:] - boxes[:, :2]).max(axis=1)))


def _are_tall(boxes: Rectangles) -> bool:
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    return bool(np.median(heights / widths) >= _TALL)


def _share_baseline(boxes: Rectangles) -> bool:
    """More letters rise above their neighbours than hang below them."""
    in_line = _steps(boxes).any(axis=1)
    tops, bottoms = np.abs(np.diff(boxes[:, [1, 3]], axis=0))[in_line].sum(axis=0)
    return bool(bottoms < _EVENER * tops)


def _lines_rise(boxes: Rectangles) -> bool:
    """Whether each new line of a box file has larger numbers, and so would stand above the last."""
    across, up = np.diff(boxes[:, :2], axis=0).T
    new_lines = up[(across < -_size(boxes)) & (np.abs(up) > _size(boxes) / 2)]
    return bool(len(new_lines) and (new_lines > 0).all())
