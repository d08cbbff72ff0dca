"""The cheapest way to hand a line's pieces of ink, in order, to its labels."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from glyphsieve_io.turns import Rectangles

#: Left, top, right and bottom.
Rectangle = tuple[int, ...]
_State = tuple[int, int]

# Costs. A glyph that is a third of the line's height off its usual size costs 1.
_PER_SIZE, _WORST_SIZE = 3.0, 3.0
_UNKNOWN_SIZE = 0.5
_PER_DISTANCE = 0.5
_EXTRA_PIECE = 0.3
_TOUCHING = 0.7
_LABEL_WITHOUT_INK = 1.5
_INK_WITHOUT_LABEL, _SPECK = 2.0, 0.05
# A match that costs more than this is not trusted.
_DOUBTFUL = 1.2
_MOST_PIECES, _MOST_TOUCHING = 4, 3
# A label's ink starts within this many pieces of its box.
_BAND = 5


class Slot(NamedTuple):
    """A label, as the matching sees it."""

    box: Rectangle
    #: The usual width and height of its symbol, or nothing.
    size: tuple[float, ...]
    is_stray: bool


def match_line(slots: Sequence[Slot], pieces: Rectangles, height: float) -> list[Rectangle | None]:
    """The ink of each label on a line from left to right, or None where it cannot be told."""
    inks = _stacked([tuple(piece) for piece in pieces.tolist()])
    lefts = [ink[0] for ink in inks]
    nearest = [bisect_left(lefts, slot.box[0]) for slot in slots] + [len(inks)]
    # For so many labels and pieces: the least cost, the state before, and what the step gave.
    best: dict[_State, tuple[float, _State, list[Rectangle | None]]] = {(0, 0): (0, (0, 0), [])}
    for label in range(len(slots) + 1):
        first = 0 if label == 0 else max(nearest[label] - _BAND, 0)
        for piece in range(first, min(nearest[label] + _BAND, len(inks)) + 1):
            if (label, piece) not in best:
                continue
            ahead = slots[label : label + _MOST_TOUCHING], inks[piece : piece + _MOST_PIECES]
            for cost, used, given in _steps(*ahead, height):
                state, total = (label + len(given), piece + used), best[label, piece][0] + cost
                if total < best.get(state, (math.inf,))[0]:
                    best[state] = total, (label, piece), given
    state = (len(slots), len(inks))
    if state not in best:
        return _unparted(slots)
    found: list[Rectangle | None] = []
    while state != (0, 0):
        _, state, given = best[state]
        found[:0] = given
    return found


def _steps(
    slots: Sequence[Slot], inks: Sequence[Rectangle], height: float
) -> Iterator[tuple[float, int, list[Rectangle | None]]]:
    """The cost of each way to go on, the pieces that it uses, and the ink that its labels get."""
    if inks:
        area = math.prod(_size(inks[0])) / height**2
        yield _SPECK + _INK_WITHOUT_LABEL * min(4 * area, 1), 1, []
    if slots:
        yield _LABEL_WITHOUT_INK, 0, [None]
    if not slots or not inks:
        return
    slot = slots[0]
    for count in range(1, len(inks) + 1):
        ink = _union(inks[:count])
        cost = _size_cost(ink, slot.size, height) + _EXTRA_PIECE * (count - 1)
        distance = max(ink[0] - slot.box[2], slot.box[0] - ink[2], 0) / height
        is_trusted = cost < _DOUBTFUL + _EXTRA_PIECE * (count - 1) * (not slot.is_stray)
        yield cost + _PER_DISTANCE * distance, count, [ink if is_trusted else None]
    for count in range(2, len(slots) + 1):
        sizes = [each.size or (height / 2, height) for each in slots[:count]]
        size = sum(width for width, _ in sizes), max(tall for _, tall in sizes)
        cost = _TOUCHING * (count - 1) + _size_cost(inks[0], size, height)
        yield cost, 1, _unparted(slots[:count])


def _unparted(slots: Sequence[Slot]) -> list[Rectangle | None]:
    """Boxes without a stray one among them were drawn through touching glyphs on purpose."""
    has_stray = any(slot.is_stray for slot in slots)
    return [None if has_stray else slot.box for slot in slots]


def _size_cost(ink: Rectangle, usual: tuple[float, ...], height: float) -> float:
    width, tall = _size(ink)
    if not usual:
        return _UNKNOWN_SIZE + _PER_SIZE * max(width / height - 1.5, 0)
    return min(_PER_SIZE * (abs(width - usual[0]) + abs(tall - usual[1])) / height, _WORST_SIZE)


def _stacked(pieces: list[Rectangle]) -> list[Rectangle]:
    """From left to right, with a dot or an accent joined to what it stands over."""
    inks: list[Rectangle] = []
    for piece in sorted(pieces, key=lambda piece: piece[0] + piece[2]):
        if inks and _is_stacked(inks[-1], piece):
            inks[-1] = _union([inks[-1], piece])
        else:
            inks.append(piece)
    return inks


def _is_stacked(first: Rectangle, second: Rectangle) -> bool:
    shared = min(first[2], second[2]) - max(first[0], second[0])
    is_apart = first[3] <= second[1] or second[3] <= first[1]
    return is_apart and 2 * shared >= min(_size(first)[0], _size(second)[0])


def _size(ink: Rectangle) -> tuple[int, int]:
    return ink[2] - ink[0], ink[3] - ink[1]


def _union(inks: Sequence[Rectangle]) -> Rectangle:
    lefts, tops, rights, bottoms = zip(*inks, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)
