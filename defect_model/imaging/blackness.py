"""What each sensor sees before any noise: blackness, from 0 (paper) to 255 (ink).

The nearest texel is enough to decide a threshold, but would show as steps in grey. So the four
round each spot are blended, which also lets the atlas be a tenth of the size.
"""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import BLENDING_VARIANCE, PIXEL_VARIANCE, Atlas
from defect_model.parameters import POINTS_PER_INCH
from defect_model.placement import place
from defect_model.randomness import normal_table
from defect_model.scanner import LANES, SPAN, Pair, Sight, nearest_rung, normals, sight_of, spots
from glyphsieve_io.bitmaps import Bitmaps, offsets_of
from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import Lanes, gather, load, real, store, whole

# This many sigmas from an edge, blackness is under 2 of 255.
BLUR_REACH = 2.5

# For each sensor: the texel above and left of its spot, and the way across and down from there.
Aims = tuple[NDArray[np.uint32], NDArray[np.float32], NDArray[np.float32]]


def expose(
    atlas: Atlas, chosen: NDArray[np.int64], drawn: NDArray[np.void], random: NDArray[np.float64]
) -> tuple[Bitmaps, NDArray[np.void]]:
    """The blackness and the frame of each chosen plate. `random` has two columns, for jitter."""
    frames = place(atlas.plates, chosen, drawn, _spills(drawn, atlas.plates[0]["pixels_per_em"]))
    heights, widths = frames["height"].copy(), frames["width"].copy()
    offsets = offsets_of(heights * widths)
    pixels = np.empty(offsets[-1] + LANES, np.uint8)
    aims = np.empty(SPAN, np.uint32), np.empty(SPAN, np.float32), np.empty(SPAN, np.float32)
    _expose_all(*atlas, drawn, random, frames, normal_table(), offsets, pixels, aims)
    return Bitmaps(pixels[:-LANES], offsets, heights, widths), frames


@kernel
def _spills(drawn: NDArray[np.void], pixels_per_em: float) -> NDArray[np.float64]:
    """How far past the artwork each frame must go to hold the centre of every pixel with grey."""
    spills = np.empty(len(drawn))
    for index, p in enumerate(drawn):
        texel = p["size"] * p["resolution"] / POINTS_PER_INCH / pixels_per_em
        least = (PIXEL_VARIANCE + BLENDING_VARIANCE) * texel**2
        sigma = math.sqrt(p["blur"] ** 2 + p["jitter"] ** 2 + least)
        spills[index] = max(BLUR_REACH * sigma - 0.5, 0.0)
    return spills


@kernel(allocates=False)
def _aim(sight: Sight, errors: Pair, stride: int, count: int, aims: Aims) -> None:
    places, across, down = aims
    for at in range(0, count, LANES):
        u, v = spots(sight, errors, at)
        column, row = whole(u), whole(v)
        store(places, at, row * stride + column)
        store(across, at, u - real(column))
        store(down, at, v - real(row))


@kernel(inline=True)
def _between(two: Lanes, share: Lanes, thicken: np.float32) -> Lanes:
    """Part of the way from a texel to its neighbour, which has the lane's high half."""
    left = real(two & 255) + thicken * real(two >> 8 & 255)
    right = real(two >> 16 & 255) + thicken * real(two >> 24)
    return left + share * (right - left)


@kernel(allocates=False)
def _blend(
    texels: NDArray[np.uint16],
    stride: int,
    aims: Aims,
    outline_gain: float,
    count: int,
    pixels: NDArray[np.uint8],
) -> None:
    (places, across, down), below, thicken = aims, texels[stride:], np.float32(255 * outline_gain)
    for at in range(0, count, LANES):
        share = load(across, at, LANES)
        top = _between(gather(texels, places, at, LANES, 2), share, thicken)
        bottom = _between(gather(below, places, at, LANES, 2), share, thicken)
        store(pixels, at, top + load(down, at, LANES) * (bottom - top))


@kernel(allocates=False)
def _expose_all(
    texels: NDArray[np.uint16],
    plates: NDArray[np.void],
    rungs: NDArray[np.void],
    drawn: NDArray[np.void],
    random: NDArray[np.float64],
    frames: NDArray[np.void],
    table: NDArray[np.float32],
    offsets: NDArray[np.int64],
    pixels: NDArray[np.uint8],
    aims: Aims,
) -> None:
    for index in range(len(frames)):
        frame, p, r = frames[index], drawn[index], random[index]
        plate = plates[frame["plate"]]
        rung = nearest_rung(rungs[frame["plate"]], frame, p["blur"])
        outline_gain = p["thickness"] * plate["pixels_per_em"] * rung["outline_unit"]
        image, size = pixels[offsets[index] :], offsets[index + 1] - offsets[index]
        for span, first in enumerate(range(0, size, SPAN)):
            count, stride = min(SPAN, size - first), rung["width"]
            errors = normals(table, r[0], span), normals(table, r[1], span)
            # A texel's value belongs to its centre.
            _aim(sight_of(frame, plate, rung, p, first, 0.5), errors, stride, count, aims)
            _blend(texels[rung["start"] :], stride, aims, outline_gain, count, image[first:])
