"""Baird's scanner: place the artwork, jitter each sensor, blur, add noise and threshold."""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import Atlas
from defect_model.placement import Record, place
from defect_model.randomness import NORMAL_TABLE
from glyphsieve_io.bitmaps import Bitmaps, offsets_of
from glyphsieve_io.kernels import kernel

# Pixels scanned in one pass, each with its own stretches of the noise table.
SPAN = 2048
# A pass is rounded up to this many pixels, so that no loop ends with a slow remainder. The surplus
# falls on the next image, which overwrites it.
LANES = 32
# Jitter in x and in y, and two summed for the noise, which gives it 10^9 patterns and full tails.
STRETCHES = 4
# The uniform numbers that an image takes: its plate, then its stretches.
RANDOM_COLUMNS = 1 + STRETCHES
_GOLDEN_RATIO = (1 + 5**0.5) / 2

Floats = NDArray[np.float32]
Pair = tuple[Floats, Floats]
Axis = tuple[np.float32, np.float32, np.float32, np.float32]
f32, i32 = np.float32, np.int32

# Reading a pixel's number is cheaper than converting the loop's 64-bit counter.
_COUNTING = np.arange(SPAN, dtype=np.float32)


# What one short loop over a span hands to the next: each sensor's u and v, the number of its texel,
# and that texel. In a single loop the processor would wait on one long chain of arithmetic.
Workspace = tuple[Floats, Floats, NDArray[np.uint32], NDArray[np.uint16]]


def scan(
    atlas: Atlas, drawn: NDArray[np.void], random: NDArray[np.float64]
) -> tuple[Bitmaps, NDArray[np.void]]:
    """One image and its frame for each row of drawn parameters and of uniform numbers."""
    chosen, spills = _choose(len(atlas.plates), drawn, random)
    frames = place(atlas.plates, chosen, drawn, spills)
    heights, widths = frames["height"].copy(), frames["width"].copy()
    offsets = offsets_of(heights * widths)
    pixels = np.empty(offsets[-1] + LANES, np.uint8)
    us, vs = np.empty((2, SPAN), f32)
    work = (us, vs, np.empty(SPAN, np.uint32), np.empty(SPAN, np.uint16))
    _scan_all(*atlas, drawn, random, frames, NORMAL_TABLE, offsets, pixels, work)
    return Bitmaps(pixels[:-LANES], offsets, heights, widths), frames


@kernel
def _choose(
    plates: int, drawn: NDArray[np.void], random: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Each image's plate, and how many pixels beyond the artwork its ink can spill."""
    chosen, spills = np.empty(len(drawn), np.int64), np.empty(len(drawn))
    for index, p in enumerate(drawn):
        chosen[index] = min(int(random[index, 0] * plates), plates - 1)
        # Blur darkens paper to the threshold at most sqrt(-2 ln threshold) sigmas from the ink.
        spills[index] = p["blur"] * math.sqrt(-2 * math.log(p["threshold"])) + 2 * p["jitter"]
    return chosen, spills


@kernel
def nearest_rung(rungs: NDArray[np.void], frame: Record, blur: float) -> Record:
    sigma = blur * math.sqrt(abs(frame.u_by_x * frame.v_by_y - frame.u_by_y * frame.v_by_x))
    rung = 0
    for i in range(1, len(rungs)):
        rung += 2 * sigma > rungs[i - 1]["sigma"] + rungs[i]["sigma"]
    return rungs[rung]


@kernel(error_model="numpy")
def aim(frame: Record, rung: Record, jitter: float, first: int, errors: Pair, spots: Pair) -> None:
    """Where on the artwork each sensor looks, in texels from its centre."""
    per_texel = 1 / rung.texel
    first_row, first_column = divmod(first, frame.width)
    u0 = f32((frame.u + first_row * frame.u_by_y) * per_texel)
    v0 = f32((frame.v + first_row * frame.v_by_y) * per_texel)
    ux, uy = f32(frame.u_by_x * per_texel), f32(frame.u_by_y * per_texel)
    vx, vy = f32(frame.v_by_x * per_texel), f32(frame.v_by_y * per_texel)
    width, per_width, start = f32(frame.width), f32(1 / frame.width), f32(first_column)
    (error_x, error_y), (us, vs) = errors, spots
    for i in range(len(us)):
        position = start + _COUNTING[i]
        row = np.floor((position + f32(0.5)) * per_width)
        x = position - row * width + f32(jitter) * error_x[i]
        y = row + f32(jitter) * error_y[i]
        us[i], vs[i] = u0 + ux * x + uy * y, v0 + vx * x + vy * y


@kernel(error_model="numpy")
def axis_of(warp: float, side: float, edge: float, texels: int, texel: float) -> Axis:
    """What `warped` needs to know of one axis of the artwork and its rung, in texels."""
    per_texel = 1 / texel
    half_squared, bend = f32((side * per_texel / 2) ** 2), f32(4 * warp * texel / side)
    return half_squared, bend, f32(edge * per_texel), f32(texels - 1)


@kernel(inline=True)
def warped(spot: np.float32, axis: Axis) -> np.float32:
    """A spot after the warp, measured from the rung's edge and kept inside the rung.

    A warp is a parabola over the artwork: the whole shift at its centre and none at its edges.
    """
    half_squared, bend, edge, last = axis
    spot += bend * max(half_squared - spot * spot, f32(0)) - edge
    return min(max(spot, f32(0)), last)


@kernel
def _fetch(
    texels: NDArray[np.uint16], plate: Record, rung: Record, p: Record, count: int, work: Workspace
) -> None:
    """The texel under each spot. Only the second loop cannot be vectorised."""
    across = axis_of(-p.x_warp, plate.width, rung.left, rung.width, rung.texel)
    down = axis_of(p.y_warp, plate.height, rung.top, rung.height, rung.texel)
    blurred, stride = texels[rung.start :], i32(rung.width)
    us, vs, targets, seen = work
    for i in range(count):
        targets[i] = i32(warped(vs[i], down)) * stride + i32(warped(us[i], across))
    for i in range(count):
        seen[i] = blurred[targets[i]]


@kernel
def _sense(
    seen: NDArray[np.uint16],
    p: Record,
    outline_gain: float,
    noises: tuple[NDArray[np.float32], NDArray[np.float32]],
    pixels: NDArray[np.uint8],
) -> None:
    """Thicken, add noise and threshold, with blackness on the atlas's scale of 0 to 255."""
    thicken, threshold = f32(255 * outline_gain), f32(255 * p.threshold)
    sensitivity = f32(255 * p.sensitivity / math.sqrt(2))
    noise_a, noise_b = noises
    for i in range(len(pixels)):
        blackness = f32(i32(seen[i] & 255)) + thicken * f32(i32(seen[i] >> 8))
        pixels[i] = blackness + sensitivity * (noise_a[i] + noise_b[i]) >= threshold


@kernel(inline=True)
def in_lanes(count: int) -> int:
    return (count + LANES - 1) // LANES * LANES


@kernel(inline=True)
def normals(table: Floats, uniform: float, span: int) -> Floats:
    """At least SPAN normal numbers, for one span of an image."""
    # Later spans of a large image step round the table without ever returning to one place.
    turns = uniform + span * _GOLDEN_RATIO
    return table[int((turns - int(turns)) * (len(table) - SPAN)) :]


@kernel(allocates=False)
def _scan_all(
    texels: NDArray[np.uint16],
    plates: NDArray[np.void],
    rungs: NDArray[np.void],
    drawn: NDArray[np.void],
    random: NDArray[np.float64],
    frames: NDArray[np.void],
    table: Floats,
    offsets: NDArray[np.int64],
    pixels: NDArray[np.uint8],
    work: Workspace,
) -> None:
    us, vs, _, seen = work
    for index in range(len(frames)):
        frame, p, r = frames[index], drawn[index], random[index]
        plate = plates[frame["plate"]]
        rung = nearest_rung(rungs[frame["plate"]], frame, p["blur"])
        outline_gain = p["thickness"] * plate["pixels_per_em"] * rung["outline_unit"]
        image, size = pixels[offsets[index] :], offsets[index + 1] - offsets[index]
        for span, first in enumerate(range(0, size, SPAN)):
            count = in_lanes(min(SPAN, size - first))
            errors = (normals(table, r[1], span), normals(table, r[2], span))
            noises = (normals(table, r[3], span), normals(table, r[4], span))
            aim(frame, rung, p["jitter"], first, errors, (us[:count], vs[:count]))
            _fetch(texels, plate, rung, p, count, work)
            _sense(seen, p, outline_gain, noises, image[first : first + count])
