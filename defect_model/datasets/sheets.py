"""Contact sheets of real glyphs."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from defect_model.datasets.dataset import Dataset
from defect_model.datasets.labels import tidy_label
from defect_model.sheets import contact_sheet

DEFAULT_SYMBOLS = 40
# One box round a whole paragraph would otherwise set the pitch of every row.
_LONGEST_SIDE = 128


def glyph_sheet(dataset: Dataset, rows: Sequence[tuple[str, NDArray[np.intp]]]) -> Image.Image:
    """A line for each caption, of the glyphs in the given rows of the dataset."""
    return contact_sheet(
        [(caption, [_fitted(dataset.image(row)) for row in own.tolist()]) for caption, own in rows]
    )


def dataset_sheet(dataset: Dataset, symbols: Sequence[str] | None, count: int) -> Image.Image:
    """Up to `count` glyphs of each symbol, from all over the dataset. By default, the commonest."""
    lines = []
    for symbol in map(tidy_label, symbols or commonest_symbols(dataset, DEFAULT_SYMBOLS)):
        rows = np.flatnonzero(dataset.labels == symbol)
        shown = min(count, len(rows))
        lines.append((symbol, rows[np.arange(shown) * len(rows) // max(shown, 1)]))
    return glyph_sheet(dataset, lines)


def commonest_symbols(dataset: Dataset, most: int) -> list[str]:
    """In the order of their code points."""
    return sorted(symbol for symbol, _ in Counter(dataset.labels.tolist()).most_common(most))


def _fitted(grey: NDArray[np.uint8]) -> NDArray[np.uint8]:
    image = Image.fromarray(grey)
    image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    return np.asarray(image)
