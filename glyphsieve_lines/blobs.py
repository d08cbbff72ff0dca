"""Ink as runs, gathered into numbered groups: connected blobs, or the fragments cut from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import Bitmaps, offsets_of
from glyphsieve_io.kernels import kernel
from preclassifier.glyphs.cleanup import END, START, Runs, Y, connected_runs

Grey = NDArray[np.uint8]
Indexes = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Boxes = NDArray[np.int64]  # rows of these four, with the right and the bottom just outside
LEFT, TOP, RIGHT, BOTTOM = range(4)


class Blobs(NamedTuple):
    """Blob i has the runs `runs[offsets[i]:offsets[i + 1]]`, and at least one."""

    runs: Runs
    offsets: Indexes
    boxes: Boxes
    areas: Indexes

    @property
    def owners(self) -> Indexes:
        """The blob of each run."""
        return np.repeat(np.arange(len(self.areas)), np.diff(self.offsets))

    def take(self, indexes: Indexes) -> "Blobs":
        numbers = np.full(len(self.areas), -1)
        numbers[indexes] = np.arange(len(indexes))
        return group(self.runs, numbers[self.owners])[0]


def widths(boxes: Boxes) -> Indexes:
    return boxes[:, RIGHT] - boxes[:, LEFT]


def heights(boxes: Boxes) -> Indexes:
    return boxes[:, BOTTOM] - boxes[:, TOP]


def middles(boxes: Boxes) -> tuple[Floats, Floats]:
    return (boxes[:, LEFT] + boxes[:, RIGHT]) / 2, (boxes[:, TOP] + boxes[:, BOTTOM]) / 2


def weighted_median(values: NDArray[np.number], weights: NDArray[np.number]) -> float:
    order = np.argsort(values, kind="stable")
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, totals[-1] / 2)]])


def find_blobs(ink: Grey) -> Blobs:
    """The connected parts of an image in which ink is 1."""
    return group(*connected_runs(ink))[0]


def group(runs: Runs, labels: Indexes) -> tuple[Blobs, Indexes]:
    """A blob for each label in use, in rising order, and those labels. -1 drops a run."""
    ordered, offsets, boxes, areas, used = _group(runs, labels)
    return Blobs(ordered, offsets, boxes, areas), used


def draw(blobs: Blobs, firsts: Indexes, ends: Indexes, boxes: Boxes) -> Bitmaps:
    """Image i holds the blobs from `firsts[i]` up to `ends[i]`, which must lie in `boxes[i]`."""
    offsets = offsets_of(heights(boxes) * widths(boxes))
    pixels = np.zeros(offsets[-1], np.uint8)
    _draw(blobs.runs, blobs.offsets[firsts], blobs.offsets[ends], boxes, offsets, pixels)
    return Bitmaps(pixels, offsets, heights(boxes), widths(boxes))


@kernel
def _group(runs: Runs, labels: Indexes) -> tuple[Runs, Indexes, Boxes, Indexes, Indexes]:
    most = -1
    for label in labels:
        most = max(most, label)
    numbers, count = np.zeros(most + 1, np.int64), 0
    for label in labels:
        if label >= 0:
            count += numbers[label] == 0
            numbers[label] += 1
    used, offsets, blob = np.empty(count, np.int64), np.zeros(count + 1, np.int64), 0
    for label in range(most + 1):
        if numbers[label]:
            used[blob], offsets[blob + 1] = label, offsets[blob] + numbers[label]
            numbers[label] = blob
            blob += 1
    ordered, filled = np.empty((offsets[count], 3), np.int32), np.zeros(count, np.int64)
    boxes, areas = np.empty((count, 4), np.int64), np.zeros(count, np.int64)
    for run in range(len(runs)):
        if labels[run] < 0:
            continue
        blob, y, start, end = numbers[labels[run]], runs[run, Y], runs[run, START], runs[run, END]
        at, is_first = offsets[blob] + filled[blob], filled[blob] == 0
        ordered[at, Y], ordered[at, START], ordered[at, END] = y, start, end
        boxes[blob, LEFT] = start if is_first else min(boxes[blob, LEFT], start)
        boxes[blob, TOP] = y if is_first else min(boxes[blob, TOP], y)
        boxes[blob, RIGHT] = end if is_first else max(boxes[blob, RIGHT], end)
        boxes[blob, BOTTOM] = y + 1 if is_first else max(boxes[blob, BOTTOM], y + 1)
        areas[blob] += end - start
        filled[blob] += 1
    return ordered, offsets, boxes, areas, used


@kernel
def _draw(
    runs: Runs, firsts: Indexes, ends: Indexes, boxes: Boxes, offsets: Indexes, pixels: Grey
) -> None:
    for image in range(len(boxes)):
        width = boxes[image, RIGHT] - boxes[image, LEFT]
        origin = offsets[image] - boxes[image, TOP] * width - boxes[image, LEFT]
        for run in range(firsts[image], ends[image]):
            row = origin + runs[run, Y] * width
            for at in range(np.uint64(row + runs[run, START]), np.uint64(row + runs[run, END])):
                pixels[at] = 1
