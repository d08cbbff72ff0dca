"""Looking up image files in a tree, for the lookup route and the lookup command alike."""

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.images import decode_image
from preclassifier import Shortlist, Tree
from service.validation import blaming

Polarity = Literal["auto", "dark", "light"]

# Small files can decode to large images, so only this many pixels are held at a time.
PIXELS_PER_CHUNK = 1 << 24


def look_up_files(
    tree: Tree, files: Iterable[tuple[str, bytes]], polarity: Polarity
) -> Iterator[Shortlist]:
    """Yield the shortlist of each (name, bytes). A file that is no image is an InputError."""
    chunk: list[NDArray[np.uint8]] = []
    pixels = 0
    for name, data in files:
        with blaming(name):
            chunk.append(decode_image(data))
        pixels += chunk[-1].size
        if pixels >= PIXELS_PER_CHUNK:
            yield from tree.lookup(chunk, polarity=polarity)
            chunk, pixels = [], 0
    if chunk:
        yield from tree.lookup(chunk, polarity=polarity)
