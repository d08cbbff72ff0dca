"""Takes a neighbour's ink out of boxes that reach into it."""

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.box_fit import Ink
from glyphsieve_io.turns import Rectangles

# Boxes that people drew overlap where letters are kerned, and hold a sliver now and then.
_LEAST_SHARE_OF_BOXES, _LEAST_SHARE_OF_INK = 0.01, 0.1
_NEIGHBOURS = (-2, -1, 1, 2)
_SLACK = np.array([-1, -1, 1, 1])


def trimmed_boxes(ink: Ink, boxes: Rectangles) -> Rectangles:
    """For boxes on the page, in the order of the text. If few of them reach, none is changed."""
    overlaps = overlapping(boxes)
    least = max(1, _LEAST_SHARE_OF_BOXES * len(boxes))
    if overlaps.sum() <= least:
        return boxes
    numbers, pieces = pieces_of(ink)
    trimmed, reaching = boxes.copy(), set()
    rows = np.flatnonzero(overlaps).tolist()
    # A box that holds all of the next glyph can be trimmed only once that glyph's own box is.
    for row in rows[::-1] + rows:
        left, top, right, bottom = trimmed[row].tolist()
        crop = numbers[top:bottom, left:right]
        present = np.unique(crop[crop > 0])
        foreign = np.isin(crop, present[_are_foreign(pieces[present - 1], trimmed, row)])
        down, across = np.nonzero((crop > 0) & ~foreign)
        if foreign.any() and len(down):
            own = np.s_[down.min() : down.max() + 1, across.min() : across.max() + 1]
            if foreign.sum() - foreign[own].sum() >= _LEAST_SHARE_OF_INK * len(down):
                reaching.add(row)
            trimmed[row] = (own[1].start, own[0].start, own[1].stop, own[0].stop)
            trimmed[row] += (left, top, left, top)
    return trimmed if len(reaching) > least else boxes


def overlapping(boxes: Rectangles) -> NDArray[np.bool_]:
    """Which boxes overlap the next or the last."""
    near, far = np.maximum(boxes[:-1], boxes[1:])[:, :2], np.minimum(boxes[:-1], boxes[1:])[:, 2:]
    with_next = np.pad((far > near).all(axis=1), 1)
    return np.asarray(with_next[:-1] | with_next[1:])


def pieces_of(ink: Ink) -> tuple[NDArray[np.int32], Rectangles]:
    """The number of each pixel's piece of ink, from 1, and the box of each piece."""
    from scipy import ndimage  # Slow to load, and most pages need no mending.

    numbers = ndimage.label(ink, np.ones((3, 3)))[0]
    boxes = [(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(numbers)]
    return numbers, np.array(boxes, np.int64).reshape(-1, 4)


def _are_foreign(pieces: Rectangles, boxes: Rectangles, row: int) -> NDArray[np.bool_]:
    """A piece belongs to the box that holds it whole, or to the inner of two that do."""
    own = boxes[row]
    foreign, held = np.zeros(len(pieces), np.bool_), _holds(own, pieces)
    for other in (boxes[row + step] for step in _NEIGHBOURS if 0 <= row + step < len(boxes)):
        is_inner = _holds(own, other) and not _holds(other, own)
        foreign |= _holds(other, pieces) & (~held | is_inner)
    return foreign


def _holds(outer: Rectangles, inner: Rectangles) -> NDArray[np.bool_]:
    room = (outer + _SLACK - inner) * _SLACK
    return np.asarray((room >= 0).all(axis=-1))
