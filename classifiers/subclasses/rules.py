"""A subclass tree as decision rules that a person can read."""

import json
from collections.abc import Iterator, Sequence

from classifiers.subclasses.boxes import Boxes
from classifiers.subclasses.elements import NAMES
from preclassifier.structure.nodes import LEAF, Nodes

_LOWEST, _HIGHEST = 0, 255

Bounds = dict[int, tuple[int, int]]  # by feature, the least and the greatest value

LEGEND = """\
# One rule for each leaf. `if` is the way down the tree, and `box` what the leaf's samples span.
# A glyph is given the symbol of the nearest box.
# A feature is direction[row,column]: how much outline runs in that direction in one of 7 x 7
# zones, counted from the top left. It is 8 times the root of a weighted count, from 0 to 255.
"""


def as_text(nodes: Nodes, boxes: Boxes, symbols: Sequence[str]) -> Iterator[str]:
    """A legend, and then a paragraph for each box."""
    yield LEGEND
    paths = _paths(nodes)
    for number, (label, leaf, samples, lows, highs) in enumerate(zip(*boxes, strict=True), 1):
        symbol = json.dumps(symbols[label], ensure_ascii=False)
        box = dict(enumerate(zip(lows.tolist(), highs.tolist(), strict=True)))
        yield (
            f"\nrule {number} ({samples} sample{'s' * (int(samples) != 1)})\n"
            f"  if {_conditions(paths[leaf])}\n  then {symbol}\n  box {_conditions(box)}\n"
        )


def _paths(nodes: Nodes) -> list[Bounds]:
    """For each leaf, what the tests above it say."""
    pending: dict[int, Bounds] = {0: {}}
    paths = []
    tests = zip(*(array.tolist() for array in nodes[:3]), strict=True)
    for node, (feature, threshold, left) in enumerate(tests):
        bounds = pending.pop(node)
        if feature == LEAF:
            paths.append(bounds)
            continue
        low, high = bounds.get(feature, (_LOWEST, _HIGHEST))
        pending[left] = bounds | {feature: (low, min(high, threshold))}
        pending[left + 1] = bounds | {feature: (max(low, threshold + 1), high)}
    return paths


def _conditions(bounds: Bounds) -> str:
    conditions = (_condition(NAMES[feature], *span) for feature, span in bounds.items())
    return " and ".join(conditions) or "true"


def _condition(name: str, low: int, high: int) -> str:
    if low == high:
        return f"{name} == {low}"
    if low == _LOWEST:
        return f"{name} <= {high}"
    return f"{name} >= {low}" if high == _HIGHEST else f"{low} <= {name} <= {high}"
