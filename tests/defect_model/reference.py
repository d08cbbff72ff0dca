"""Baird's model and Simard's tangents as written down: oversampled, step by step, in SciPy.

Nothing here comes from the kernel. The tangents are added to the artwork as images, the artwork
is resampled onto a fine page, the page is blurred, and each sensor interpolates it.
"""

import numpy as np
from scipy import ndimage

OVERSAMPLING = 6
ARTWORK_MARGIN = 6
# The page's side, and the pen origin's place on it as (y, x), in output pixels.
PAGE = 96
ORIGIN = np.array([64, 28])


def derivatives(image):
    """Fx and Fy of the image smoothed by a 5x5 Gaussian."""
    fy, fx = np.gradient(ndimage.gaussian_filter(image, 1.0, radius=2))
    return fx, fy


def deformed(art, p):
    """F plus the sum of k times each tangent. Lengths are in ems."""
    f = np.pad(art.coverage / 255, ARTWORK_MARGIN)
    fx, fy = derivatives(f)
    y, x = np.indices(f.shape) - (np.array(f.shape)[:, None, None] - 1) / 2
    across_an_edge = (derivatives(np.repeat([[0.0, 1.0]] * 2, 10, axis=1))[0][0] ** 2).sum()
    tangents = {
        "x_shift": fx * art.pixels_per_em,
        "y_shift": fy * art.pixels_per_em,
        "rotation": y * fx - x * fy,
        "diagonal": y * fx + x * fy,
        "axis": x * fx - y * fy,
        "scale": x * fx + y * fy,
        "thickness": (fx**2 + fy**2) * art.pixels_per_em / across_an_edge,
    }
    return f + sum(p[name] * tangent for name, tangent in tangents.items())


def blurred_page(art, p):
    """Blackness on the fine grid. Stretch is about the pen origin, and skew about the centre."""
    f = deformed(art, p)
    em = p["size"] * p["resolution"] / 72
    zoom = np.array([p["y_scale"], p["x_scale"]]) * em / art.pixels_per_em
    centre = ORIGIN + zoom * (np.array([art.top, art.left]) + np.array(art.coverage.shape) / 2)
    cos, sin = np.cos(np.radians(p["skew"])), np.sin(np.radians(p["skew"]))
    to_page = np.array([[cos, -sin], [sin, cos]]) @ np.diag(zoom) * OVERSAMPLING
    to_artwork = np.linalg.inv(to_page)
    offset = (np.array(f.shape) - 1) / 2 - to_artwork @ (centre * OVERSAMPLING - 0.5)
    page = ndimage.affine_transform(f, to_artwork, offset, (PAGE * OVERSAMPLING,) * 2, order=1)
    return ndimage.gaussian_filter(page, p["blur"] * OVERSAMPLING)


def sense(page, p, corner, shape, rng):
    """The bitmap of `shape` whose top-left corner is at `corner`, (x, y) from the pen origin."""
    em = p["size"] * p["resolution"] / 72
    start = ORIGIN + corner[::-1] + [p["baseline"] * em, -p["kerning"]]
    sensors = np.indices(shape) + 0.5 + start[:, None, None]
    sensors += rng.normal(0, p["jitter"], sensors.shape)
    blackness = ndimage.map_coordinates(page, sensors * OVERSAMPLING - 0.5, order=1)
    return blackness + rng.normal(0, p["sensitivity"], shape) >= p["threshold"]
