"""What each sensor sees before any noise: blackness, from 0 (paper) to 255 (ink).

The nearest texel is enough to decide a threshold, but would show as steps in grey. So the four
round each spot are blended, which also lets the atlas be a tenth of the size.
"""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import BLENDING_VARIANCE, PIXEL_VARIANCE, Atlas
from defect_model.parameters import POINTS_PER_INCH
from defect_model.placement import Record, place
from defect_model.randomness import NORMAL_TABLE
from defect_model.scanner import (
    LANES,
    SPAN,
    Pair,
    aim,
    axis_of,
    in_lanes,
    nearest_rung,
    normals,
    warped,
)
from glyphsieve_io.bitmaps import Bitmaps, offsets_of
from glyphsieve_io.kernels import kernel

# This many sigmas from an edge, blackness is under 2 of 255.
BLUR_REACH = 2.5

f32, i32, u32 = np.float32, np.int32, np.uint32
# For each sensor: the number of its first texel, and its upper and its lower two texels.
Quads = tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.uint32]]


def expose(
    atlas: Atlas, chosen: NDArray[np.int64], drawn: NDArray[np.void], random: NDArray[np.float64]
) -> tuple[Bitmaps, NDArray[np.void]]:
    """The blackness and the frame of each chosen plate. `random` has two columns, for jitter."""
    frames = place(atlas.plates, chosen, drawn, _spills(drawn, atlas.plates[0]["pixels_per_em"]))
    heights, widths = frames["height"].copy(), frames["width"].copy()
    offsets = offsets_of(heights * widths)
    pixels = np.empty(offsets[-1] + LANES, np.uint8)
    spots, quads = np.empty((2, SPAN), f32), np.empty((3, SPAN), u32)
    _expose_all(*atlas, drawn, random, frames, NORMAL_TABLE, offsets, pixels, spots, quads)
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


@kernel
def _locate(
    plate: Record, rung: Record, p: Record, spots: Pair, targets: NDArray[np.uint32]
) -> None:
    """Find the texel above and left of each spot, and leave in `spots` how far past it they lie."""
    half = rung.texel / 2  # A texel's value belongs to its centre.
    across = axis_of(-p.x_warp, plate.width, rung.left + half, rung.width, rung.texel)
    down = axis_of(p.y_warp, plate.height, rung.top + half, rung.height, rung.texel)
    (us, vs), stride = spots, i32(rung.width)
    for i in range(len(us)):
        us[i], vs[i] = warped(us[i], across), warped(vs[i], down)
    for i in range(len(us)):
        column, row = np.floor(us[i]), np.floor(vs[i])
        targets[i] = i32(row) * stride + i32(column)
        us[i] -= column
        vs[i] -= row


@kernel(inline=True)
def _two(texels: NDArray[np.uint16], first: np.int64) -> np.uint32:
    """Neighbouring texels in one word, which the compiler makes a single load."""
    return u32(u32(texels[first]) | u32(texels[first + 1]) << 16)


@kernel
def _fetch(texels: NDArray[np.uint16], stride: int, count: int, quads: Quads) -> None:
    (targets, upper, lower), below = quads, texels[stride:]
    for i in range(count):
        first = np.int64(targets[i])
        upper[i], lower[i] = _two(texels, first), _two(below, first)


@kernel(inline=True)
def _between(two: np.uint32, share: np.float32, thicken: np.float32) -> np.float32:
    left = f32(i32(two & 255)) + thicken * f32(i32(two >> 8 & 255))
    right = f32(i32(two >> 16 & 255)) + thicken * f32(i32(two >> 24))
    return f32(left + share * (right - left))


@kernel
def _blend(quads: Quads, shares: Pair, outline_gain: float, pixels: NDArray[np.uint8]) -> None:
    (_, upper, lower), (across, down), thicken = quads, shares, f32(255 * outline_gain)
    for i in range(len(pixels)):
        top, bottom = _between(upper[i], across[i], thicken), _between(lower[i], across[i], thicken)
        level = top + down[i] * (bottom - top) + f32(0.5)
        pixels[i] = i32(min(max(level, f32(0)), f32(255)))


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
    spot_space: NDArray[np.float32],
    quad_space: NDArray[np.uint32],
) -> None:
    quads = quad_space[0], quad_space[1], quad_space[2]
    for index in range(len(frames)):
        frame, p, r = frames[index], drawn[index], random[index]
        plate = plates[frame["plate"]]
        rung = nearest_rung(rungs[frame["plate"]], frame, p["blur"])
        outline_gain = p["thickness"] * plate["pixels_per_em"] * rung["outline_unit"]
        image, size = pixels[offsets[index] :], offsets[index + 1] - offsets[index]
        for span, first in enumerate(range(0, size, SPAN)):
            count = in_lanes(min(SPAN, size - first))
            spots = spot_space[0][:count], spot_space[1][:count]
            errors = normals(table, r[0], span), normals(table, r[1], span)
            aim(frame, rung, p["jitter"], first, errors, spots)
            _locate(plate, rung, p, spots, quads[0])
            _fetch(texels[rung["start"] :], rung["width"], count, quads)
            _blend(quads, spots, outline_gain, image[first : first + count])
