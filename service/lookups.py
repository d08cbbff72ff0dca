"""Looking up image files in a tree, for the lookup route and the lookup command alike."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.images import decode_image
from glyphsieve_io.validation import blaming
from preclassifier import Shortlist, Tree

#: A name for messages and the content, as from a disk or as an upload.
NamedFile = tuple[str, bytes] | tuple[str, bytes, str]

# Small files can decode to large images, so only this many pixels are held at a time.
PIXELS_PER_CHUNK = 1 << 24


def look_up_files(
    tree: Tree, files: Iterable[NamedFile], polarity: Polarity, widen: float = 1
) -> Iterator[Shortlist]:
    """Yield the shortlist of each file. One that is no image is an InputError."""
    for chunk in decoded_chunks(files):
        yield from tree.lookup(chunk, polarity, widen)


def decoded_chunks(files: Iterable[NamedFile]) -> Iterator[list[NDArray[np.uint8]]]:
    """The grey image of each file, in lists of bounded size."""
    chunk: list[NDArray[np.uint8]] = []
    pixels = 0
    for name, data, *_ in files:
        with blaming(name):
            chunk.append(decode_image(data))
        pixels += chunk[-1].size
        if pixels >= PIXELS_PER_CHUNK:
            yield chunk
            chunk, pixels = [], 0
    if chunk:
        yield chunk
