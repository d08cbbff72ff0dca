"""Cutting blobs into fragments, at every place where two letters might touch.

Most cuts are wrong, and cost only time: the search puts the fragments together again.
"""

import numpy as np

from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import BOTTOM, LEFT, RIGHT, TOP, Blobs, Boxes, Floats, Indexes, group
from preclassifier.glyphs.cleanup import END, START, Runs, Y

# In x-heights: the narrowest fragment, and the most ink that a cut may pass through.
_NARROWEST, _THICKEST = 0.25, 0.62
_ITALIC_SLANT = 0.27
_ITALIC_GAIN = 1.08  # Slanted columns must be this much more distinct than upright ones.
# A valley is this many x-heights of ink below the hills at both of its sides.
_DEPTH = 0.1


def cut(blobs: Blobs, chosen: Indexes, x_heights: Floats) -> tuple[Blobs, Indexes]:
    """The fragments of all blobs, of which only the `chosen` are cut, and the blob of each."""
    runs, labels, parents = _cut_all(blobs.runs, blobs.offsets, blobs.boxes, chosen, x_heights)
    fragments, used = group(runs, labels)
    return fragments, parents[used]


@kernel(inline=True)
def _shift(y: int, top: int, slant: float) -> int:
    return int(slant * (y - top) + 0.5)


@kernel
def _columns(runs: Runs, box: Indexes, slant: float) -> Floats:
    """The ink in each column, where columns lean by `slant`."""
    ink = np.zeros(box[RIGHT] - box[LEFT] + _shift(box[BOTTOM], box[TOP], slant) + 1)
    for run in range(len(runs)):
        shift = _shift(runs[run, Y], box[TOP], slant) - box[LEFT]
        ink[runs[run, START] + shift] += 1
        ink[runs[run, END] + shift] -= 1
    for x in range(1, len(ink)):
        ink[x] += ink[x - 1]
    return ink


@kernel
def _energy(ink: Floats) -> float:
    total = 0.0
    for amount in ink:
        total += amount * amount
    return total


@kernel
def _strips(ink: Floats, x_height: float) -> Indexes:
    """For each column, the number of cuts at its left. The deepest valleys are cut first."""
    margin, count = max(2, int(_NARROWEST * x_height + 0.5)), len(ink)
    # A little of the neighbours' ink puts the cut in the middle of a flat valley.
    ease, strips = np.full(count, np.inf), np.zeros(count, np.int64)
    for x in range(margin, count - margin):
        left = right = around = 0.0
        for step in range(1, 3 * margin):
            left, right = (
                max(left, ink[max(x - step, 0)]),
                max(right, ink[min(x + step, count - 1)]),
            )
        for step in range(margin):
            around += ink[x - 1 - step] + ink[x + step]
        through = min(ink[x - 1], ink[x])
        is_floor = through <= min(ink[x - 2], ink[x + 1])
        if is_floor and through <= min(_THICKEST * x_height, min(left, right) - _DEPTH * x_height):
            ease[x] = through + 0.1 * around / margin
    while True:
        best = 0
        for x in range(count):
            best = x if ease[x] < ease[best] else best
        if ease[best] == np.inf:
            return strips
        for x in range(best - margin, best + margin + 1):
            ease[x] = np.inf
        for x in range(best, count):
            strips[x] += 1


@kernel
def _cut_all(
    runs: Runs, offsets: Indexes, boxes: Boxes, chosen: Indexes, x_heights: Floats
) -> tuple[Runs, Indexes, Indexes]:
    """The runs after cutting, the fragment of each, and the blob of each fragment."""
    most_runs, most_fragments = len(runs), len(boxes)
    for blob in chosen:
        most_fragments += boxes[blob, RIGHT] - boxes[blob, LEFT] + boxes[blob, BOTTOM]
        most_fragments -= boxes[blob, TOP]
        for run in range(offsets[blob], offsets[blob + 1]):
            most_runs += (runs[run, END] - runs[run, START]) // 2
    pieces, labels = np.empty((most_runs, 3), np.int32), np.empty(most_runs, np.int64)
    parents, filled, fragment, next_chosen = np.empty(most_fragments, np.int64), 0, 0, 0
    whole = np.zeros(1, np.int64)
    for blob in range(len(boxes)):
        own, box, strips, slant = runs[offsets[blob] : offsets[blob + 1]], boxes[blob], whole, 0.0
        if next_chosen < len(chosen) and chosen[next_chosen] == blob:
            next_chosen += 1
            ink, leaning = _columns(own, box, 0.0), _columns(own, box, _ITALIC_SLANT)
            if _energy(leaning) > _ITALIC_GAIN * _energy(ink):
                ink, slant = leaning, _ITALIC_SLANT
            strips = _strips(ink, x_heights[blob])
        for run in range(len(own)):
            y, start, end = own[run, Y], own[run, START], own[run, END]
            shift = _shift(y, box[TOP], slant) - box[LEFT]
            while start < end:
                stop, strip = end, 0
                if strips[-1]:
                    stop, strip = start + 1, strips[start + shift]
                    while stop < end and strips[stop + shift] == strip:
                        stop += 1
                pieces[filled, Y], pieces[filled, START], pieces[filled, END] = y, start, stop
                labels[filled] = fragment + strip
                filled, start = filled + 1, stop
        for _ in range(strips[-1] + 1):
            parents[fragment] = blob
            fragment += 1
    return pieces[:filled], labels[:filled], parents
