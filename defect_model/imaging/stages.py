"""The way from an atlas to finished images, which every grey or shaped image takes."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import Atlas
from defect_model.distributions import Quantiles
from defect_model.imaging import developing, jpeg
from defect_model.imaging.blackness import expose
from defect_model.imaging.marks import mark
from defect_model.imaging.tones import TONED, TONES
from defect_model.imaging.windows import Windows, cut, ink_windows
from defect_model.parameters import DRAWN, PARAMETERS
from defect_model.randomness import uniforms_at
from glyphsieve_io.bitmaps import Bitmaps

# A row of uniform numbers is cut into these parts. The parameters come first as for a Sampler, so
# that sample i has the same ones in every look.
_PARTS = (len(PARAMETERS), len(TONES), 2, 1, developing.RANDOM_COLUMNS, jpeg.RANDOM_COLUMNS)
_ENDS = np.cumsum(_PARTS).tolist()

#: Chooses what each image shows, given the window round its ink and its frame.
Framer = Callable[[Windows, NDArray[np.void]], Windows]


class Chances(NamedTuple):
    """All that is random in some images, a row for each."""

    drawn: NDArray[np.void]
    toned: NDArray[np.void]
    jitter: NDArray[np.float64]
    blemishes: NDArray[np.float64]
    developing: NDArray[np.float64]
    jpeg: NDArray[np.float64]


def chances_of(
    keys: NDArray[np.uint64], indices: NDArray[np.int64], defects: Quantiles, tones: Quantiles
) -> Chances:
    """Those of sample `indices[i]` in the stream `keys[i]`."""
    random = uniforms_at(keys, indices, _ENDS[-1])
    toning, *rest = (random[:, start:stop].copy() for start, stop in pairwise(_ENDS))
    return Chances(defects(random).ravel().view(DRAWN), tones(toning).ravel().view(TONED), *rest)


@dataclass(frozen=True)
class Scans:
    """Finished images at the scanner's resolution, each with the window that it is to show."""

    images: Bitmaps  # in grey levels
    windows: Windows
    origins: NDArray[np.float64]  # the undisturbed pen's x and y, from the window's corner
    blank: NDArray[np.bool_]


def scan_plates(
    atlas: Atlas, plates: NDArray[np.int64], chances: Chances, framer: Framer, *, grey: bool
) -> Scans:
    """Blur, blemish, frame, add noise and tones, and compress, all at the scanner's resolution."""
    drawn, toned = chances.drawn, chances.toned
    blackness, frames = expose(atlas, plates, drawn, chances.jitter)
    inks, blank = ink_windows(mark(blackness, drawn, frames["em"], chances.blemishes[:, 0]))
    windows = framer(inks, frames)
    images, inner = cut(blackness, windows, np.zeros(len(plates), np.uint8))
    developing.develop(images, drawn, toned, chances.developing, grey=grey)
    jpeg.compress(images, toned["jpeg"], chances.jpeg)
    origins = -np.stack([frames["left"], frames["top"]], axis=1) - windows[:, :2]
    return Scans(images, inner, origins, blank)
