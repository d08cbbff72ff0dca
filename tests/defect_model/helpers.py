"""Sources whose every parameter is stated, and measurements of their images."""

import numpy as np

from defect_model import Defects, FontSource
from defect_model.fonts import bundled_face
from defect_model.parameters import PARAMETERS, TANGENTS
from glyphsieve_io.bitmaps import MARGIN
from tests.defect_model.fonts.builders import face_of

TERMES = bundled_face("termes-regular")
# "B" is a block of 0.4 by 0.6 em. "+" is a cross of thin bars through the same block's centre.
SHAPES = face_of(
    {"B": [(100, 0, 500, 600)], "+": [(100, 280, 500, 320), (280, 0, 320, 600)]},
)
# At 72 ppi a point is a pixel, so `size` is the em.
PERFECT = dict.fromkeys((parameter.name for parameter in PARAMETERS), 0.0) | {
    "resolution": 72.0,
    "size": 100.0,
    "threshold": 0.5,
    "x_scale": 1.0,
    "y_scale": 1.0,
}


def only(**changes):
    """A perfect scanner, but for the given parameters and tangents."""
    values = PERFECT | changes
    tangents = {tangent.name: values.pop(tangent.name) for tangent in TANGENTS}
    return Defects(**values, tangents=tangents)


def draw(symbol="B", count=1, face=SHAPES, **changes):
    return FontSource(face, symbol, only(**changes), seed=1).open().draw("test", 0, count)


def corners(samples):
    """Where each bitmap's top-left corner lies, as (x, y) from the undisturbed pen origin."""
    values = samples.parameters
    return np.stack([MARGIN - values["origin_x"], MARGIN - values["origin_y"]], axis=1)


def ink(samples, index=0):
    """The x and y of the centre of each ink pixel, from the pen origin, with y downwards."""
    rows, columns = np.nonzero(samples.image(index) == 0)
    values = samples.parameters
    return columns + 0.5 - values["origin_x"][index], rows + 0.5 - values["origin_y"][index]


def box(samples, index=0):
    """Left, top, right and bottom edge of the ink."""
    x, y = ink(samples, index)
    return x.min() - 0.5, y.min() - 0.5, x.max() + 0.5, y.max() + 0.5


def stack(samples):
    """Bitmaps of one size as a 3-D array."""
    return np.stack([samples.bitmaps[index] for index in range(len(samples))])


def pixels(samples):
    """Something that is equal only for equal images."""
    images = map(samples.image, range(len(samples)))
    return [(image.shape, image.tobytes()) for image in images]
