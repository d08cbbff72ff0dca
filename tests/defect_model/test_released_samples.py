"""Version 1 of the generator gives these very pixels, since stored certificates rest on them.

The digests were recorded with release 0.1.0. A faster kernel must match them as they are.
"""

import hashlib

import pytest

from defect_model import Defects, FontSource
from tests.defect_model.helpers import TERMES

# Large enough for several spans of the scanner and for halved rungs, with every blemish at work.
LARGE = {"size": {"uniform": [9, 30]}, "blur": {"uniform": [0, 4]}, "skew": {"uniform": [-90, 90]}}
BLEMISHED = {"breaks": 2, "specks": 2, "slivers": 0.7, "trim": 0.5}
RELEASED = {
    "print": ({"preset": "print"}, "095f14a79db05cf5"),
    "baird": ({"preset": "baird"}, "6faa1be885a0fa4a"),
    "fax": ({"preset": "fax"}, "5c7a8fa851caeb5c"),
    "worn": ({"preset": "worn"}, "55d80b2177248aab"),
    "large": (LARGE | BLEMISHED, "48eb6292885d4e68"),
}


def digest(defects):
    found = hashlib.sha256()
    for symbol in "W.gÅ":
        source = FontSource(TERMES, symbol, Defects(**defects), seed=7)
        images = source.open().draw("populate", 10**6, 150).bitmaps
        found.update(images.widths.astype("<i8").tobytes() + images.pixels.tobytes())
    return found.hexdigest()[:16]


@pytest.mark.parametrize("name", RELEASED)
def test_released_samples_keep_their_pixels(name):
    defects, recorded = RELEASED[name]
    assert digest(defects) == recorded
