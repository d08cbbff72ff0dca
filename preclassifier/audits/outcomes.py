"""What lookup makes of labelled glyphs, glyph by glyph."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import Polarity, binarize
from preclassifier.glyphs.batches import grey_batches
from preclassifier.tree.tree import Tree


class Outcomes(NamedTuple):
    """One entry for each glyph."""

    is_read: NDArray[np.bool_]  # it got a shortlist, and not an error
    is_listed: NDArray[np.bool_]  # its label is in that shortlist
    is_unfamiliar: NDArray[np.bool_]
    symbols: NDArray[np.intp]  # the length of the shortlist, in distinct symbols
    classes: NDArray[np.intp]

    def take(self, rows: NDArray[np.bool_]) -> "Outcomes":
        return Outcomes._make(column[rows] for column in self)


def outcomes_of(
    tree: Tree,
    images: Iterable[NDArray[np.uint8]],
    labels: NDArray[np.str_],
    polarity: Polarity = "dark",
) -> Outcomes:
    """With the polarity "auto", each image is judged as if it came alone."""
    contents = tree.contents
    numbers = {symbol: number for number, symbol in enumerate(contents.symbols)}
    wanted = np.array([numbers.get(label, -1) for label in labels.tolist()], np.intp)
    count = len(labels)
    found = Outcomes._make(np.zeros(count, kind) for kind in [np.bool_] * 3 + [np.intp] * 2)
    start = 0
    for greys in grey_batches(images):
        batch = binarize(greys, polarity)
        sifted, rows = tree.sift(batch), slice(start, start + len(batch))
        owners, symbols = sifted.owners, contents.symbol_numbers[sifted.members]
        found.is_read[rows] = sifted.leaves >= 0
        found.is_listed[rows][owners[symbols == wanted[rows][owners]]] = True
        found.is_unfamiliar[rows] = sifted.unfamiliar
        found.symbols[rows] = np.diff(sifted.by_symbol(contents).offsets)
        found.classes[rows] = np.diff(sifted.offsets)
        start = rows.stop
    return found
