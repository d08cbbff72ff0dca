"""Where the artwork lands on the page.

Six of Simard's tangents are the derivatives of affine maps, so they join the placement as those
maps. The seventh, thickness, is stored in the atlas beside the blackness.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.parameters import POINTS_PER_INCH
from glyphsieve_io.kernels import kernel

# Where an image lies on the page, and the map from its pixels to the artwork's (u, v).
FRAME = np.dtype(
    [
        ("plate", np.int64),
        ("left", np.int64),  # from the undisturbed pen origin, in pixels, y downwards
        ("top", np.int64),
        ("width", np.int64),
        ("height", np.int64),
        ("em", np.float64),  # in pixels
        *[(name, np.float64) for name in ("u", "u_by_x", "u_by_y", "v", "v_by_x", "v_by_y")],
    ]
)

Record = Any  # one element of a structured array, read by field name
Matrix = tuple[float, float, float, float]  # 2x2, row by row


def place(
    plates: NDArray[np.void],
    chosen: NDArray[np.int64],
    drawn: NDArray[np.void],
    spills: NDArray[np.float64],
) -> NDArray[np.void]:
    """A frame for each chosen plate and row of parameters, `spills` pixels wider than its ink."""
    frames = np.empty(len(drawn), FRAME)
    _place_all(plates, chosen, drawn, spills, frames)
    return frames


@kernel
def _times(a: Matrix, b: Matrix) -> Matrix:
    return (
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


@kernel
def _inverse(m: Matrix) -> Matrix:
    scale = 1 / (m[0] * m[3] - m[1] * m[2])
    return (m[3] * scale, -m[1] * scale, -m[2] * scale, m[0] * scale)


@kernel
def _place(plate: Record, p: Record, spill: float, frame: Record) -> None:
    """Find the frame that holds all of a glyph's ink, and the map back to its artwork."""
    em = p.size * p.resolution / POINTS_PER_INCH
    x_zoom, y_zoom = em * p.x_scale / plate.pixels_per_em, em * p.y_scale / plate.pixels_per_em
    cos, sin = math.cos(math.radians(p.skew)), math.sin(math.radians(p.skew))
    lean = math.tan(math.radians(p.slant))
    printing = _times((cos, sin, -sin, cos), (x_zoom, -lean * y_zoom, 0.0, y_zoom))
    # F + k (a Fx + b Fy) is, to first order, F read at (x + k a, y + k b).
    tangents = (
        1 + p.scale + p.axis,
        p.diagonal + p.rotation,
        p.diagonal - p.rotation,
        1 + p.scale - p.axis,
    )
    onto = _times(printing, _inverse(tangents))
    shift_u, shift_v = p.x_shift * plate.pixels_per_em, p.y_shift * plate.pixels_per_em
    x = plate.centre_x * x_zoom + p.kerning - onto[0] * shift_u - onto[1] * shift_v
    y = plate.centre_y * y_zoom - p.baseline * em - onto[2] * shift_u - onto[3] * shift_v

    swell = max(p.thickness, 0.0) * plate.pixels_per_em
    half_u, half_v = plate.width / 2 + swell, plate.height / 2 + swell
    half_x = abs(onto[0]) * half_u + abs(onto[1]) * half_v + spill
    half_y = abs(onto[2]) * half_u + abs(onto[3]) * half_v + spill
    frame.left, frame.top = math.floor(x - half_x), math.floor(y - half_y)
    frame.width = math.floor(x + half_x) + 1 - frame.left
    frame.height = math.floor(y + half_y) + 1 - frame.top
    frame.em = em
    frame.u_by_x, frame.u_by_y, frame.v_by_x, frame.v_by_y = _inverse(onto)
    first_x, first_y = frame.left + 0.5 - x, frame.top + 0.5 - y
    frame.u = frame.u_by_x * first_x + frame.u_by_y * first_y
    frame.v = frame.v_by_x * first_x + frame.v_by_y * first_y


@kernel
def _place_all(
    plates: NDArray[np.void],
    chosen: NDArray[np.int64],
    drawn: NDArray[np.void],
    spills: NDArray[np.float64],
    frames: NDArray[np.void],
) -> None:
    for index, plate in enumerate(chosen):
        frames[index]["plate"] = plate
        _place(plates[plate], drawn[index], spills[index], frames[index])
