"""Gives each glyph its own ink where Tesseract's `makebox` has not.

Its LSTM knows only roughly where a symbol lies. It hands each piece of ink to the symbol whose
stretch of the line holds the piece's middle. A symbol that gets no piece has a *stray* box, over
ink of its neighbours, and the boxes from there to one with two pieces are each a glyph off. The
labels and the pieces of a line are both in order, so they can be matched again, by the sizes that
each symbol has elsewhere on the page.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.box_fit import Ink, box_fit
from defect_model.datasets.box_matching import Rectangle, Slot, match_line
from defect_model.datasets.box_trimming import overlapping, pieces_of, trimmed_boxes
from glyphsieve_io.turns import Rectangles, Turn

# Boxes that people drew have a stray or two, where a dot lies under an italic letter.
_LEAST_SHARE_OF_STRAYS = 0.004
_MOST_OWN_INK = 0.1
# The boxes that a stray one can put a glyph off lie within its word.
_REACH = 6
# The gaps that end a line, in heights of a glyph.
_GAP_ALONG, _GAP_ACROSS = 4, 0.5
_SLACK = 2
_TRANSPOSED = Turn(transpose=True)


class Mended(NamedTuple):
    boxes: Rectangles
    #: The boxes that have new ink, and those whose ink could not be told from their neighbours'.
    moved: NDArray[np.bool_]
    lost: NDArray[np.bool_]


def mend_boxes(ink: Ink, boxes: Rectangles, symbols: Sequence[str]) -> Mended:
    """For an upright page, with the boxes in the order of the text."""
    boxes, moved, lost = _matched_again(ink, np.clip(boxes, 0, ink.shape[::-1] * 2), symbols)
    trimmed = boxes.copy()
    trimmed[~lost] = trimmed_boxes(ink, boxes[~lost])
    return Mended(trimmed, moved | (trimmed != boxes).any(axis=1), lost)


def _matched_again(ink: Ink, boxes: Rectangles, symbols: Sequence[str]) -> Mended:
    mended = Mended(boxes.copy(), np.zeros(len(boxes), np.bool_), np.zeros(len(boxes), np.bool_))
    strays = _strays(ink, boxes)
    if strays.sum() <= _LEAST_SHARE_OF_STRAYS * len(boxes):
        return mended
    height = float(np.median(boxes[:, 3] - boxes[:, 1]))
    sizes, pieces = _usual_sizes(boxes, symbols, _near(strays, 1)), pieces_of(ink)[1]
    suspect = _near(strays, _REACH)
    for rows in _lines(boxes, height):
        if not strays[rows].any():
            continue
        turn = _direction(boxes[rows])
        line = turn.rectangles(boxes[rows], ink.shape)
        own = turn.rectangles(_pieces_in(pieces, boxes[rows]), ink.shape)
        order = -1 if turn.transpose else 1
        slots = [
            Slot(tuple(box), sizes.get(symbols[row], ())[::order], bool(strays[row]))
            for row, box in zip(rows.tolist(), line.tolist(), strict=True)
        ]
        for row, slot, found in zip(rows, slots, match_line(slots, own, height), strict=True):
            if found is None:
                mended.lost[row] = suspect[row]
            elif suspect[row] and not _is_same(found, slot.box):
                back = turn.inverse.rectangles(np.array([found]), turn.image(ink).shape)
                mended.boxes[row], mended.moved[row] = back[0], True
    return mended


def _strays(ink: Ink, boxes: Rectangles) -> NDArray[np.bool_]:
    """The boxes that overlap the next or the last, have no ink of their own and fit none."""
    strays = np.zeros(len(boxes), np.bool_)
    for row in np.flatnonzero(overlapping(boxes)).tolist():
        left, top, right, bottom = boxes[row].tolist()
        own = ink[top:bottom, left:right].copy()
        whole = np.count_nonzero(own)
        for other in range(max(row - _REACH, 0), min(row + _REACH + 1, len(boxes))):
            if other != row:
                x0, y0, x1, y1 = np.maximum(boxes[other] - (left, top, left, top), 0).tolist()
                own[y0:y1, x0:x1] = False
        if np.count_nonzero(own) <= _MOST_OWN_INK * whole:
            strays[row] = box_fit(ink, left, top, right, bottom) < 1
    return strays


def _near(marks: NDArray[np.bool_], reach: int) -> NDArray[np.bool_]:
    return np.convolve(marks, np.ones(2 * reach + 1))[reach:-reach] > 0


def _usual_sizes(
    boxes: Rectangles, symbols: Sequence[str], doubtful: NDArray[np.bool_]
) -> dict[str, tuple[float, ...]]:
    seen = defaultdict(list)
    for row in np.flatnonzero(~doubtful).tolist():
        seen[symbols[row]].append(boxes[row, 2:] - boxes[row, :2])
    return {symbol: tuple(np.median(sizes, axis=0).tolist()) for symbol, sizes in seen.items()}


def _pieces_in(pieces: Rectangles, boxes: Rectangles) -> Rectangles:
    """Those within the line whose middle lies in one of its boxes."""
    low, high = boxes[:, :2].min(axis=0) - _SLACK, boxes[:, 2:].max(axis=0) + _SLACK
    pieces = pieces[((pieces[:, :2] >= low) & (pieces[:, 2:] <= high)).all(axis=1)]
    middles = (pieces[:, None, :2] + pieces[:, None, 2:]) / 2
    held = ((middles >= boxes[:, :2]) & (middles <= boxes[:, 2:])).all(axis=2)
    return np.asarray(pieces[held.any(axis=1)])


def _lines(boxes: Rectangles, height: float) -> list[NDArray[np.intp]]:
    """The rows of each run of boxes that follow one another closely."""
    near, far = np.maximum(boxes[:-1], boxes[1:])[:, :2], np.minimum(boxes[:-1], boxes[1:])[:, 2:]
    gaps = (near - far) / height
    centres = boxes[:, :2] + boxes[:, 2:]
    runs_down = np.median(np.abs(np.diff(centres, axis=0)), axis=0).argmax()
    limits = (_GAP_ACROSS, _GAP_ALONG) if runs_down else (_GAP_ALONG, _GAP_ACROSS)
    return np.split(np.arange(len(boxes)), 1 + np.flatnonzero((gaps > limits).any(axis=1)))


def _direction(line: Rectangles) -> Turn:
    """What makes the line run from left to right."""
    across, down = (line[-1, :2] + line[-1, 2:] - line[0, :2] - line[0, 2:]).tolist()
    return _TRANSPOSED if down > abs(across) else Turn(flip_columns=across < 0)


def _is_same(first: Rectangle, second: Rectangle) -> bool:
    return all(abs(a - b) < _SLACK for a, b in zip(first, second, strict=True))
