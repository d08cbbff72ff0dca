"""Baird's scanner: place the artwork, jitter each sensor, blur, add noise and threshold."""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import Atlas
from defect_model.placement import Record, place
from defect_model.randomness import normal_table
from glyphsieve_io.bitmaps import Bitmaps, offsets_of
from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import (
    Lanes,
    at_least,
    at_most,
    floor,
    gather,
    load,
    real,
    store,
    whole,
)

# Pixels scanned in one pass, each with its own stretches of the noise table.
SPAN = 2048
# Pixels scanned at once. An image's surplus falls on the next one, which overwrites it.
LANES = 16
# Jitter in x and in y, and two summed for the noise, which gives it 10^9 patterns and full tails.
STRETCHES = 4
# The uniform numbers that an image takes: its plate, then its stretches.
RANDOM_COLUMNS = 1 + STRETCHES
_GOLDEN_RATIO = (1 + 5**0.5) / 2

Floats = NDArray[np.float32]
Pair = tuple[Floats, Floats]
f32 = np.float32
# Half the artwork's side squared, the warp's strength, the rung's edge, and its last texel.
Axis = tuple[f32, f32, f32, f32]
# The texel that a span's first row starts at, and the steps for a column and for a row.
Line = tuple[f32, f32, f32]
# The first pixel's column, the width, its inverse and the jitter; then u and v, and their axes.
Sight = tuple[tuple[f32, f32, f32, f32], Line, Line, Axis, Axis]

# Reading a pixel's number is cheaper than converting the loop's counter.
_COUNTING = np.arange(SPAN, dtype=np.float32)


def scan(
    atlas: Atlas, drawn: NDArray[np.void], random: NDArray[np.float64]
) -> tuple[Bitmaps, NDArray[np.void]]:
    """One image and its frame for each row of drawn parameters and of uniform numbers."""
    chosen, spills = _choose(len(atlas.plates), drawn, random)
    frames = place(atlas.plates, chosen, drawn, spills)
    heights, widths = frames["height"].copy(), frames["width"].copy()
    offsets = offsets_of(heights * widths)
    pixels = np.empty(offsets[-1] + LANES, np.uint8)
    places = np.empty(SPAN, np.uint32)
    _scan_all(*atlas, drawn, random, frames, normal_table(), offsets, pixels, places)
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
def _axis(warp: float, side: float, edge: float, texels: int, texel: float) -> Axis:
    per_texel = 1 / texel
    half_squared, bend = f32((side * per_texel / 2) ** 2), f32(4 * warp * texel / side)
    return half_squared, bend, f32(edge * per_texel), f32(texels - 1)


@kernel(error_model="numpy")
def sight_of(
    frame: Record, plate: Record, rung: Record, p: Record, first: int, inset: float
) -> Sight:
    """How the span from pixel `first` maps to a rung, whose texels count from `inset` into them."""
    per_texel = 1 / rung.texel
    row, column = divmod(first, frame.width)
    u0, v0 = frame.u + row * frame.u_by_y, frame.v + row * frame.v_by_y
    return (
        (f32(column), f32(frame.width), f32(1 / frame.width), f32(p.jitter)),
        (f32(u0 * per_texel), f32(frame.u_by_x * per_texel), f32(frame.u_by_y * per_texel)),
        (f32(v0 * per_texel), f32(frame.v_by_x * per_texel), f32(frame.v_by_y * per_texel)),
        _axis(-p.x_warp, plate.width, rung.left + inset * rung.texel, rung.width, rung.texel),
        _axis(p.y_warp, plate.height, rung.top + inset * rung.texel, rung.height, rung.texel),
    )


@kernel(inline=True)
def _warped(spot: Lanes, axis: Axis) -> Lanes:
    """A warp is a parabola: the whole shift at the artwork's centre, and none at its edges."""
    half_squared, bend, edge, last = axis
    moved = spot + (bend * at_least(half_squared - spot * spot, 0) - edge)
    return at_most(at_least(moved, 0), last)


@kernel(inline=True)
def spots(sight: Sight, errors: Pair, at: int) -> tuple[Lanes, Lanes]:
    """Where some sensors of a span look, in texels from the rung's corner and inside the rung."""
    (start, width, per_width, jitter), (u0, ux, uy), (v0, vx, vy), across, down = sight
    position = start + load(_COUNTING, at, LANES)
    row = floor((position + 0.5) * per_width)
    x = position - row * width + jitter * load(errors[0], at, LANES)
    y = row + jitter * load(errors[1], at, LANES)
    return _warped(u0 + ux * x + uy * y, across), _warped(v0 + vx * x + vy * y, down)


@kernel(allocates=False)
def _aim(sight: Sight, errors: Pair, stride: int, count: int, places: NDArray[np.uint32]) -> None:
    """The number of the texel under each sensor."""
    for at in range(0, count, LANES):
        u, v = spots(sight, errors, at)
        store(places, at, whole(v) * stride + whole(u))


@kernel(allocates=False)
def _sense(
    texels: NDArray[np.uint16],
    places: NDArray[np.uint32],
    p: Record,
    outline_gain: float,
    noises: Pair,
    count: int,
    pixels: NDArray[np.uint8],
) -> None:
    """Thicken, add noise and threshold, with blackness on the atlas's scale of 0 to 255."""
    thicken, threshold = f32(255 * outline_gain), f32(255 * p.threshold)
    sensitivity = f32(255 * p.sensitivity / math.sqrt(2))
    for at in range(0, count, LANES):
        seen = gather(texels, places, at, LANES, 1)
        blackness = real(seen & 255) + thicken * real(seen >> 8)
        noise = load(noises[0], at, LANES) + load(noises[1], at, LANES)
        store(pixels, at, blackness + sensitivity * noise >= threshold)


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
    places: NDArray[np.uint32],
) -> None:
    for index in range(len(frames)):
        frame, p, r = frames[index], drawn[index], random[index]
        plate = plates[frame["plate"]]
        rung = nearest_rung(rungs[frame["plate"]], frame, p["blur"])
        outline_gain = p["thickness"] * plate["pixels_per_em"] * rung["outline_unit"]
        image, size = pixels[offsets[index] :], offsets[index + 1] - offsets[index]
        for span, first in enumerate(range(0, size, SPAN)):
            count = min(SPAN, size - first)
            errors = (normals(table, r[1], span), normals(table, r[2], span))
            noises = (normals(table, r[3], span), normals(table, r[4], span))
            _aim(sight_of(frame, plate, rung, p, first, 0.0), errors, rung["width"], count, places)
            _sense(texels[rung["start"] :], places, p, outline_gain, noises, count, image[first:])
