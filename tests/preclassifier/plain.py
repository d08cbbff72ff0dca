"""Lookup as docs/tree-file.md states it, one glyph at a time: the plain twin of the kernels."""

from fractions import Fraction
from math import ceil, floor, isqrt

import numpy as np
from scipy import ndimage


def clean(ink):
    """The kept ink cropped to its box, or "blank", or "crowded"."""
    pieces, count = ndimage.label(ink, np.ones((3, 3)))
    if not count:
        return "blank"
    areas = np.bincount(pieces.ravel())[1:]
    specks = (40 * areas < areas.max()) | ((areas <= 2) & (4 * areas <= areas.max()))
    kept = np.concatenate([[False], ~specks])[pieces]
    kept = kept[ndimage.find_objects(kept.astype(int))[0]]
    letters = (areas >= 12).sum()
    if letters > 48 or (letters >= 6 and kept.shape[1] > 6 * kept.shape[0]):
        return "crowded"
    return kept.astype(np.uint8)


def _zones(count):
    centres = (np.arange(count)[:, None] + 0.5) * 16 / count
    distances = np.abs(np.arange(16) + 0.5 - centres) * count / 16
    return np.maximum(0, np.rint(8 * (1 - distances))).astype(int)


def _pool(plane, rows, columns, gain):
    return [isqrt(min(int(total) * gain >> 8, 255**2)) for total in (rows @ plane @ columns.T).flat]


def _overlaps(pixels, centre, deviation):
    """How much of each of 16 cells each pixel covers along one axis, in 64ths."""
    zoom = (10240 << 24) // (44 * deviation)
    edges = ((256 * np.arange(pixels + 1) - centre) * zoom >> 24) + 512
    return np.diff(np.clip(edges - 64 * np.arange(16)[:, None], 0, 64))


def features(ink):
    height, width = ink.shape
    ys, xs = (2 * axis + 1 for axis in np.nonzero(ink))  # twice each pixel's centre
    area = len(xs)
    x, y = (128 * int(axis.sum()) // area for axis in (xs, ys))

    def mean(products, extra=0):
        return floor(65536 * (Fraction(int(products.sum()), 4 * area) + extra))

    var_x = mean(xs * xs, Fraction(1, 12)) - x * x
    var_y = mean(ys * ys, Fraction(1, 12)) - y * y
    sx, sy = isqrt(var_x + var_y // 32), isqrt(var_y + var_x // 32)
    grid = _overlaps(height, y, sy) @ ink @ _overlaps(width, x, sx).T >> 4

    four, six, eight, whole = _zones(4), _zones(6), _zones(8), np.ones((1, 16), int)
    gain = (1 << 21) // max(int(grid.sum()), 2048)
    row = _pool(grid, eight, eight, gain) + _pool(grid, four, four, gain // 2)
    gx, gy = (ndimage.sobel(grid, axis, mode="constant") for axis in (1, 0))
    for _ in range(4):
        row += _pool(np.maximum(gx - abs(gy), 0), four, four, 24)
        row += _pool(np.maximum(np.minimum(gx, gy), 0), four, four, 24)
        gx, gy = gy, -gx
    opaque, shadows = np.minimum(2 * grid, 256), []
    for axis, zones in ((1, (six, whole)), (0, (whole, six))):
        shadows.append(np.maximum.accumulate(opaque, axis))
        shadows.append(np.flip(np.maximum.accumulate(np.flip(opaque, axis), axis), axis))
        row += _pool(shadows[-2], *zones, 128) + _pool(shadows[-1], *zones, 128)
    row += _pool(np.maximum(np.min(shadows, axis=0) - grid, 0), four, four, 64)
    row += [
        256 * sx // (sx + sy),
        128 + 128 * (mean(xs * ys) - x * y) // (sx * sy),
        20 * 65536 * area // (sx * sy),
        256 * width // (width + height),
        64 * x // sx,
        64 * (256 * width - x) // sx,
        64 * y // sy,
        64 * (256 * height - y) // sy,
    ]
    return np.clip(row, 0, 255)


def _locate(structure, ink):
    sums = np.array(structure["projection_weights"]) @ features(clean(ink))
    point = np.clip(sums + structure["projection_biases"] >> 16, 0, 255)
    node = 0
    while (child := structure["node_children"][node]) >= 0:
        node = child + (point @ structure["node_normals"][node] > structure["node_limits"][node])
    return point, -1 - child


def _named(structure, numbers):
    return tuple(
        (structure["classes"][n]["font"], structure["classes"][n]["symbol"]) for n in numbers
    )


def shortlist(structure, ink):
    """The (font, symbol) pairs that a bilevel image's leaf holds, from the JSON form of a tree."""
    return _named(structure, structure["leaves"][_locate(structure, ink)[1]])


def gated_shortlist(structure, ink, widen=1):
    """The pairs that pass the gate, the score of each symbol, and whether it is unfamiliar."""
    point, leaf = _locate(structure, ink)

    def distance(other):
        return int(((point - other) ** 2).sum())

    start, end = structure["anchor_offsets"][leaf : leaf + 2]
    anchors = [structure["anchor_points"][each] for each in structure["anchor_members"][start:end]]
    nearest = min(map(distance, anchors), default=64 * 255**2)
    yardstick = min((nearest + 768) * ceil(256 * widen) // 256, 64 * 255**2)
    passed = sorted(
        (away, structure["centre_classes"][centre])
        for centre in structure["leaf_centres"][leaf]
        if 256 * (away := distance(structure["centre_points"][centre]))
        <= structure["centre_reaches"][centre] * yardstick
    )
    scores = {}
    for away, number in passed:
        scores.setdefault(structure["classes"][number]["symbol"], away)
    nearest = min([nearest, *scores.values()])
    classes = _named(structure, dict.fromkeys(number for _, number in passed))
    return classes, scores, nearest > structure["familiar_distance"][0]
