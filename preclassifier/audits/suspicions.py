"""A net under the readers: results so bad that the files were probably misread."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets import Dataset
from defect_model.datasets.labels import is_garbled
from preclassifier.audits.outcomes import Outcomes, outcomes_of
from preclassifier.tree.tree import Tree

Grey = NDArray[np.uint8]
Rows = NDArray[np.intp]

_SAMPLE = 300
# Other readings are tried once this share of the glyphs is in trouble. One is believed if it
# mends most of them, and more than luck would.
_WORTH_TRYING, _MOST_LEFT, _LEAST_MENDED = 0.1, 1 / 3, 5
_WHITE = 255
_LAST_CODE_POINT = 0x10FFFF
_TURNS: dict[str, Callable[[Grey], Grey]] = {
    "": lambda image: image,
    "with rows and columns exchanged (transposed)": np.transpose,
    "flipped from top to bottom (the origin at the other edge)": np.flipud,
    "mirrored": np.fliplr,
    "turned a quarter anticlockwise": np.rot90,
    "turned upside down": lambda image: np.rot90(image, 2),
    "turned a quarter clockwise": lambda image: np.rot90(image, 3),
}
_INVERTED = "with the other polarity, dark for light"
_OPENING = "The files may have been misread"


def suspicions(tree: Tree, dataset: Dataset, rows: Rows, outcomes: Outcomes) -> list[str]:
    """`outcomes` are those of `rows`, which have labels of the tree's."""
    found = [_of_labels(tree, dataset), _of_pixels(tree, dataset, rows, outcomes)]
    return [each for each in found if each]


def _of_labels(tree: Tree, dataset: Dataset) -> str | None:
    symbols = {symbol for _, symbol in tree.contents.classes}
    outside = [label for label in dataset.labels.tolist() if label not in symbols]
    if 2 * len(outside) <= len(dataset):
        return None

    def mostly(test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, outside)) > len(outside)

    cause = "Check that these are the labels that you gave, and the tree for them."
    if mostly(lambda label: _character(label) in symbols):
        cause = "They look like code points, as 65 for A. Give the symbols themselves."
    elif mostly(is_garbled):
        cause = "They look like text that was read in the wrong encoding."
    elif mostly(str.isdecimal):
        cause = "They look like class numbers. Give the symbols themselves."
    elif mostly(lambda label: label.swapcase() in symbols):
        cause = "The tree has them in the other case."
    return (
        f"{_OPENING}: {len(outside):,} of {len(dataset):,} labels, such as {outside[0]!r}, are "
        f"outside the tree's alphabet. {cause}"
    )


def _character(label: str) -> str:
    return chr(int(label)) if label.isdecimal() and int(label) <= _LAST_CODE_POINT else ""


def _is_trouble(outcomes: Outcomes) -> NDArray[np.bool_]:
    return ~outcomes.is_listed | outcomes.is_unfamiliar


def _of_pixels(tree: Tree, dataset: Dataset, rows: Rows, outcomes: Outcomes) -> str | None:
    is_trouble = _is_trouble(outcomes)
    if not len(rows) or is_trouble.mean() < _WORTH_TRYING:
        return None
    # At random, since an even step can fall in with the order of the labels.
    chosen = np.random.default_rng(0).permutation(len(rows))[:_SAMPLE]
    before = int(is_trouble[chosen].sum())
    tried = {
        name: int(_is_trouble(outcomes_of(tree, images, labels)).sum())
        for name, images, labels in _other_readings(dataset, rows[chosen])
    }
    best = min(tried, key=tried.__getitem__)
    if tried[best] <= min(_MOST_LEFT * before, before - _LEAST_MENDED):
        cure = "Set the polarity." if best == _INVERTED else "Save them so, and audit again."
        return (
            f"{_OPENING}: {_trouble(outcomes)}. Of a sample of {len(chosen):,}, {before:,} are in "
            f"such trouble as read, and only {tried[best]:,} {best}. {cure}"
        )
    if is_trouble.mean() <= 0.5:
        return None
    return (
        f"{_OPENING}: {_trouble(outcomes)}. Neither the other polarity, nor transposing, flipping "
        "or turning them, nor shifting the labels helps. Look at them with `glyphsieve info`: "
        "boxes may have another origin or belong to another page, or the tree may lack their "
        "typeface."
    )


def _trouble(outcomes: Outcomes) -> str:
    counts = {
        "missed": outcomes.is_read & ~outcomes.is_listed,
        "blank or not one glyph": ~outcomes.is_read,
        "like no class": outcomes.is_unfamiliar,
    }
    parts = [f"{int(mask.sum()):,} are {name}" for name, mask in counts.items() if mask.any()]
    return f"of {len(outcomes.is_read):,} distinct glyphs, {' and '.join(parts)}"


def _other_readings(dataset: Dataset, rows: Rows) -> Iterator[tuple[str, list[Grey], NDArray[Any]]]:
    """The usual causes, simplest first."""
    images, labels = [dataset.image(row) for row in rows.tolist()], dataset.labels[rows]
    inverses: list[Grey] = [_WHITE - image for image in images]
    for shade, shaded in (("", images), (_INVERTED, inverses)):
        for turn, change in _TURNS.items():
            if name := " and ".join(filter(None, (shade, turn))):
                yield name, [np.ascontiguousarray(change(image)) for image in shaded], labels
    for step, name in ((1, "next"), (-1, "previous")):
        shifted = dataset.labels[(rows + step) % len(dataset)]
        yield f"with the label of the {name} row", images, shifted
