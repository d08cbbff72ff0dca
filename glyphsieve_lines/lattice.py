"""The lattice of a sheet: every span of neighbouring fragments that could be one glyph."""

from typing import NamedTuple

import numpy as np

from glyphsieve_lines.blobs import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Blobs,
    Boxes,
    Floats,
    Indexes,
    Mask,
    draw,
    heights,
    middles,
    widths,
)
from glyphsieve_lines.cutting import cut
from glyphsieve_lines.gauging import gauge
from glyphsieve_lines.layout import Lines
from glyphsieve_lines.sheets import Sheet
from glyphsieve_lines.typecase import Typecase
from preclassifier.structure.structure import Located

# In x-heights: the widest glyph (a W or a dash), and the widest gap inside one (a double quote).
_WIDEST, _WIDEST_GAP = 2.7, 0.45
_LIGHT, _WIDEST_BREAK = 0.4, 0.3  # Fragments with more ink are one glyph only over this gap.
MOST_FRAGMENTS = 8
_NARROWEST_PAIR = 0.8  # No two letters that touch are narrower.
# Of the tree's familiar distance: a blob nearer to a class than this is not cut when reading.
_SURE, _SURE_OF_PAIR = 0.35, 0.15
_LIKE_PAIRS = frozenset("mndhHUMw")  # as rn, ri, cl, li, II, ll, IVI and vv are
_PITCH = 1.1  # of a typical letter, in x-heights
_HOPELESS, _FAIR, _WORSE = 2.4, 0.7, 2.0
_DRAWN_PIXELS = 1 << 21  # at a time
#: The gap before the first fragment of a line.
LINE_BREAK = 1000.0


class Lattice(NamedTuple):
    """Fragments are in reading order, and spans in the order of their first fragment."""

    fragments: Blobs
    lines: Indexes  # of each fragment
    masses: Floats  # each fragment's ink, in that of a typical letter
    x_heights: Floats  # at each fragment, in pixels
    gaps: Floats  # the paper before each fragment and after the last, in x-heights
    is_cut: Mask  # at the same places: whether a blob lies on both sides
    firsts: Indexes  # span i is the fragments from firsts[i] up to ends[i]
    ends: Indexes
    boxes: Boxes
    sizes: Floats  # the HIGH, LOW and WIDTH of each span
    weights: Floats  # the sum of its masses
    located: Located
    distances: Indexes  # squared, to the nearest plain sort

    def setting(self, spans: Indexes) -> tuple[Boxes, Indexes, Floats]:
        """The box, the line and the x-height of each of these spans."""
        return self.boxes[spans], self.lines[self.firsts[spans]], self.x_heights[self.firsts[spans]]


def build_lattice(sheet: Sheet, lines: Lines, case: Typecase, cut_all: bool = False) -> Lattice:
    """`lines` must hold a blob. Only doubtful blobs are cut, unless `cut_all`."""
    blobs, each = lines.blobs, np.arange(len(lines.numbers))
    whole = _locate(blobs, each, each + 1, blobs.boxes, case)
    nearest, distances = case.nearest(whole)
    baselines, x_heights = gauge(sheet, lines, case, nearest, distances < 2 * case.familiar)
    could_be_two = np.array([name in _LIKE_PAIRS for name in case.names])[
        case.sorts.symbols[nearest]
    ]
    is_doubtful = (
        distances > np.where(could_be_two, _SURE_OF_PAIR, _SURE) * case.familiar
    ) | cut_all
    is_doubtful &= widths(blobs.boxes) > _NARROWEST_PAIR * x_heights
    is_doubtful &= heights(blobs.boxes) > x_heights / 2
    fragments, parents = cut(blobs, np.flatnonzero(is_doubtful), x_heights)
    order = np.lexsort((middles(fragments.boxes)[0], lines.numbers[parents]))
    fragments, parents = fragments.take(order), parents[order]
    numbers, unit = lines.numbers[parents], x_heights[parents]

    gaps = _gaps(fragments.boxes, numbers, unit)
    masses = fragments.areas / unit**2
    masses /= (
        _PITCH
        * masses.sum()
        / (widths(fragments.boxes) / unit + np.minimum(gaps[1:], _LIGHT / 2)).clip(0.01).sum()
    )
    is_light = np.pad(np.minimum(masses[1:], masses[:-1]) < _LIGHT, 1)
    firsts, ends, boxes = _spans(
        fragments.boxes, gaps <= np.where(is_light, _WIDEST_GAP, _WIDEST_BREAK), unit
    )
    is_whole = (ends == firsts + 1) & (np.bincount(parents)[parents[firsts]] == 1)
    located, rest = whole.take(parents[firsts]), np.flatnonzero(~is_whole)
    located.points[rest], located.leaves[rest] = _locate(
        fragments, firsts[rest], ends[rest], boxes[rest], case
    )
    distances = distances[parents[firsts]]
    distances[rest] = case.nearest(located.take(rest))[1]
    # Most spans are no glyph at all, or fit far worse than each of their fragments does alone.
    worst = np.zeros(len(masses) + 1)
    worst[firsts[ends == firsts + 1]] = distances[ends == firsts + 1]
    worst[:-1][masses < _LIGHT] = np.inf
    worst = np.maximum.reduceat(worst, np.stack([firsts, ends], axis=1).ravel())[::2]
    limit = np.clip(_WORSE * worst, _FAIR * case.familiar, _HOPELESS * case.familiar)
    kept = (ends == firsts + 1) | (distances < limit) | cut_all
    firsts, ends, boxes, located = firsts[kept], ends[kept], boxes[kept], located.take(kept)
    baseline = baselines[parents[firsts]]
    sizes = np.stack([baseline - boxes[:, TOP], baseline - boxes[:, BOTTOM], widths(boxes)], axis=1)
    totals = np.concatenate([[0], np.cumsum(masses)])
    return Lattice(
        *(fragments, numbers, masses, unit, gaps, _cut_places(parents)),
        *(firsts, ends, boxes, sizes / unit[firsts, None], totals[ends] - totals[firsts], located),
        distances[kept],
    )


def _locate(blobs: Blobs, firsts: Indexes, ends: Indexes, boxes: Boxes, case: Typecase) -> Located:
    batches = np.flatnonzero(np.diff(np.cumsum(widths(boxes) * heights(boxes)) // _DRAWN_PIXELS))
    found = [
        case.structure.locate(draw(blobs, firsts[rows], ends[rows], boxes[rows]))
        for rows in np.split(np.arange(len(boxes)), batches + 1)
    ]
    return Located(*map(np.concatenate, zip(*found, strict=True)))


def _gaps(boxes: Boxes, lines: Indexes, x_heights: Floats) -> Floats:
    apart = lines * (int(boxes[:, RIGHT].max()) + 1)  # As if all the lines stood in one row.
    before = np.maximum.accumulate(boxes[:, RIGHT] + apart)[:-1]
    after = np.minimum.accumulate((boxes[:, LEFT] + apart)[::-1])[::-1][1:]
    inner = np.where(np.diff(lines), LINE_BREAK, (after - before) / x_heights[1:])
    return np.concatenate([[LINE_BREAK], inner, [LINE_BREAK]])


def _spans(boxes: Boxes, may_join: Mask, x_heights: Floats) -> tuple[Indexes, Indexes, Boxes]:
    firsts = np.arange(len(boxes))
    found = [(firsts, firsts + 1, boxes)]
    for _ in range(1, MOST_FRAGMENTS):
        firsts, ends, joint = (each[may_join[found[-1][1]]] for each in found[-1])
        joint = np.hstack(
            [np.minimum(joint[:, :2], boxes[ends, :2]), np.maximum(joint[:, 2:], boxes[ends, 2:])]
        )
        fits = widths(joint) <= _WIDEST * x_heights[firsts]
        found.append((firsts[fits], ends[fits] + 1, joint[fits]))
    firsts, ends, joint = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(firsts, kind="stable")
    return firsts[order], ends[order], joint[order]


def _cut_places(parents: Indexes) -> Mask:
    last = np.zeros(parents.max() + 1, np.int64)
    last[parents] = np.arange(len(parents))
    reaches_on = np.maximum.accumulate(last[parents]) > np.arange(len(parents))
    return np.concatenate([[False], reaches_on])
