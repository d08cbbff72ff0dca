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
_COMPLETE = frozenset("abdefghkmpqsuwxyz")  # No letter is one of these and a stem.
_PITCH, _LETTER_GAP = 1.1, 0.2  # of a typical letter, in x-heights
_FAIR, _HOPELESS, _WORSE = 0.7, 2.4, 2.0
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
    """`lines` must hold a blob. With `cut_all`, nothing is ruled out for the tree's being sure."""
    blobs, each = lines.blobs, np.arange(len(lines.numbers))
    whole = _locate(blobs, each, each + 1, blobs.boxes, case)
    nearest, distances = case.nearest(whole)
    baselines, x_heights = gauge(sheet, lines, case, nearest, distances < 2 * case.familiar)
    like_pair, is_complete = (
        np.array([name in listed for name in case.names])[case.sorts.symbols[nearest]]
        for listed in (_LIKE_PAIRS, _COMPLETE)
    )
    is_sure = (distances < np.where(like_pair, _SURE_OF_PAIR, _SURE) * case.familiar) & (
        not cut_all
    )
    has_room = widths(blobs.boxes) > _NARROWEST_PAIR * x_heights
    has_room &= heights(blobs.boxes) > x_heights / 2
    fragments, parents = cut(blobs, np.flatnonzero(has_room & ~is_sure), x_heights)
    order = np.lexsort((middles(fragments.boxes)[0], lines.numbers[parents]))
    fragments, parents = fragments.take(order), parents[order]
    numbers, unit = lines.numbers[parents], x_heights[parents]

    gaps = _gaps(fragments.boxes, numbers, unit)
    masses = _masses(fragments, gaps, unit)
    may_join = _may_join(gaps, masses, (is_sure & is_complete)[parents])
    firsts, ends, boxes = _spans(fragments.boxes, may_join, unit)
    is_whole = (ends == firsts + 1) & (np.bincount(parents)[parents[firsts]] == 1)
    located, distances = whole.take(parents[firsts]), distances[parents[firsts]]
    rest = np.flatnonzero(~is_whole)
    others = _locate(fragments, firsts[rest], ends[rest], boxes[rest], case)
    (located.points[rest], located.leaves[rest]), distances[rest] = others, case.nearest(others)[1]

    kept = _is_hopeful(firsts, ends, masses, distances / case.familiar) | cut_all
    firsts, ends, boxes = firsts[kept], ends[kept], boxes[kept]
    baseline, totals = baselines[parents[firsts]], np.append(0, np.cumsum(masses))
    sizes = np.stack([baseline - boxes[:, TOP], baseline - boxes[:, BOTTOM], widths(boxes)], axis=1)
    return Lattice(
        *(fragments, numbers, masses, unit, gaps, _cut_places(parents)),
        *(firsts, ends, boxes, sizes / unit[firsts, None], totals[ends] - totals[firsts]),
        *(located.take(kept), distances[kept]),
    )


def _masses(fragments: Blobs, gaps: Floats, x_heights: Floats) -> Floats:
    """A typical letter's ink is that along its width of a line, be the print broken or touching."""
    inks = fragments.areas / x_heights**2
    lengths = widths(fragments.boxes) / x_heights + np.minimum(gaps[1:], _LETTER_GAP)
    masses: Floats = inks * np.maximum(lengths, 0.01).sum() / (_PITCH * inks.sum())
    return masses


def _may_join(gaps: Floats, masses: Floats, is_complete: Mask) -> Mask:
    """At each place: whether one glyph may lie on both sides."""
    widest = np.where(is_complete[1:] | is_complete[:-1], -np.inf, _WIDEST_BREAK)
    widest[np.minimum(masses[1:], masses[:-1]) < _LIGHT] = _WIDEST_GAP
    return np.asarray(gaps <= np.pad(widest, 1))


def _is_hopeful(firsts: Indexes, ends: Indexes, masses: Floats, oddness: Floats) -> Mask:
    """Most spans are no glyph at all, or fit far worse than each of their fragments does alone."""
    is_single = ends == firsts + 1
    alone = np.append(np.where(masses < _LIGHT, np.inf, oddness[is_single]), 0)
    worst = np.maximum.reduceat(alone, np.stack([firsts, ends], axis=1).ravel())[::2]
    hopeful: Mask = is_single | (oddness < np.clip(_WORSE * worst, _FAIR, _HOPELESS))
    return hopeful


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
