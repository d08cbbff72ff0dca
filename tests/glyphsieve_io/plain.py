"""The preparation of docs/tree-file.md, followed word for word. It shares no code or constant."""

from itertools import groupby

import numpy as np

WEIGHTS = {
    2: [(-1, 8, 28, -3), (-3, 28, 8, -1)],
    3: [(-2, 11, 29, -6), (-3, 38, -3, 0), (-6, 29, 11, -2)],
    4: [(-4, 13, 31, -8), (-1, -2, 43, -8), (-8, 43, -2, -1), (-8, 31, 13, -4)],
}


def prepare(grey, polarity, steps):
    """The ink of one image. The name of each step that changes it is added to `steps`."""
    g = grey.astype(np.int64)
    is_bilevel = len(np.unique(g)) <= 2
    if polarity == "light":
        g = 255 - g
    if not is_bilevel:
        g = without_grain(g, steps)
    is_dark = g.min() + g.max() < 256 and np.ptp(g) < 48
    if not is_bilevel and is_unevenly_lit(g):
        g = without_grain(evened(g), steps)
        steps.add("light")
    if np.ptp(g) < 48:
        if not has_faint_ink(g):
            steps.add("flat")
            return np.full(g.shape, is_dark)
        g = (g - g.min()) * 255 // np.ptp(g)
        steps.add("faint")
    dark = g <= middle(g)
    is_framed = min(g.shape) >= 5 and dark[border(g)].all() and (~dark).sum() >= 4
    if polarity == "auto" and is_framed:
        g = 255 - g
        steps.add("inverted")
    if is_bilevel:
        return g <= middle(g)
    g = fused(without_spot(g, steps), steps)
    dark, light = g <= g.min() + np.ptp(g) // 4, g >= g.max() - np.ptp(g) // 4
    if 32 * (~dark & ~light).sum() < dark.sum():
        steps.add("hard")
        return g <= middle(g)
    edge = edge_of(g)
    top, bottom, left, right = box(g <= edge)
    zoom = min(56 // max(bottom - top, right - left), 4)
    steps.add(f"zoom {max(zoom, 1)}")
    if zoom < 2:
        return g <= edge
    near = np.pad(g, 3, constant_values=g.max())[top : bottom + 6, left : right + 6]
    return edge >= enlarged(enlarged(near, zoom).T, zoom).T


def middle(g):
    return (g.min() + g.max()) // 2


def border(g):
    return np.pad(np.zeros((g.shape[0] - 2, g.shape[1] - 2), bool), 1, constant_values=True)


def box(mask):
    rows, columns = np.nonzero(mask)
    return rows.min(), rows.max() + 1, columns.min(), columns.max() + 1


def without_grain(g, steps):
    steep = 16 * abs(np.diff(g[[0, -1]])) > np.ptp(g)
    if min(g.shape) < 16 or steep.sum() < g.shape[1]:
        return g
    steps.add("grain")
    return smoothed(smoothed(g).T).T


def smoothed(g):
    padded = np.pad(g, ((0, 0), (1, 1)), "edge")
    return (padded[:, :-2] + 2 * g + padded[:, 2:] + 2) // 4


def is_unevenly_lit(g):
    corners = g[[0, 0, -1, -1], [0, -1, 0, -1]]
    spread = np.ptp(corners)
    if min(g.shape) < 5 or spread < 12 or 4 * spread < np.ptp(g) or corners.max() < 64:
        return False
    step = max(abs(np.diff(side)).max() for side in (g[0], g[-1], g[:, 0], g[:, -1]))
    stray = max(corners.min() - g[border(g)].min(), g[border(g)].max() - corners.max())
    return max(step, stray) <= max(spread // 4, 14)


def evened(g):
    a, b = (g[:, -1] - g[:, 0]).sum(), (g[-1] - g[0]).sum()
    y, x = np.indices(g.shape)
    u = a * x + b * y
    bands = (u - u.min()) // max(abs(a), abs(b), np.ptp(u) // 64 + 1)
    even = np.empty_like(g)
    for band in np.unique(bands):
        paper = g[border(g) & (bands == band)]
        even[bands == band] = 160 * g[bands == band] * len(paper) // max(paper.sum(), 1)
    return np.minimum(even, 255)


def has_faint_ink(g):
    halves = g[g <= middle(g)], g[g > middle(g)]
    if min(map(len, halves)) < 8:
        return False
    means = [(2 * half.sum() + len(half)) // (2 * len(half)) for half in halves]
    scatter = sum(((half - mean) ** 2).sum() for half, mean in zip(halves, means, strict=True))
    apart = means[1] - means[0]
    return apart >= 12 and apart**2 * g.size >= 13 * scatter


def without_spot(g, steps):
    mean = g.sum() // g.size
    pale = g[g <= max(mean - max(g.max() - mean, 24), 0)]
    if len(pale) < 12 * (g <= middle(g)).sum():
        return g
    steps.add("spot")
    return np.maximum(g, pale.sum() // len(pale))


def fused(g, steps):
    ink = g <= middle(g)
    flat, width = ink.ravel().tolist(), g.shape[1]
    count = sum(
        1 - (flat[i - 1] or flat[i - width - 1]) - flat[i - width + 1]
        for i in range(width + 1, g.size - 1)
        if flat[i] and not flat[i - width]
    )
    if count < 8:
        return g
    reaches = []
    for lines in (ink, ink.T):
        pieces = [[(key, len(list(run))) for key, run in groupby(line)] for line in lines.tolist()]
        runs = np.array([length for line in pieces for is_ink, length in line if is_ink])
        count, total = len(runs), runs.sum()
        if total < 2 * count or 64 * (runs**2).sum() // total * count > 80 * total:
            return g
        gaps = [length for line in pieces for is_ink, length in line[1:-1] if not is_ink]
        gaps = [gap for gap in gaps if gap <= 2 * -(-total // count)]
        reaches.append(-(-sum(gaps) // max(len(gaps), 1)))
    steps.add("dots")
    for reach in (reaches[0] or reaches[1], reaches[1] or reaches[0]):
        g = np.array([g[:, max(x - reach, 0) : x + 1].min(axis=1) for x in range(g.shape[1])])
    return g


def edge_of(g):
    palest = g.min() + 5 * np.ptp(g) // 8
    top, bottom, left, right = box(g <= palest)
    near = np.pad(g, 2, constant_values=g.max())[top : bottom + 4, left : right + 4]
    split = middle(g)
    for _ in range(4):
        ink, paper = (part.sum() // len(part) for part in (near[near <= split], near[near > split]))
        split = min((ink + paper) // 2, palest)
    return ink + 17 * (paper - ink) // 32


def enlarged(g, zoom):
    """Along the rows, for all but the two pixels at each end."""
    columns = []
    for x in range(2, g.shape[1] - 2):
        for phase, weights in enumerate(WEIGHTS[zoom]):
            first = x - 2 if 2 * phase + 1 < zoom else x - 1
            columns.append(g[:, first : first + 4] @ weights // 32)
    return np.array(columns).T
