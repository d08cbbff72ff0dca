"""Simard's tangents on grey squares: the smoothed image, plus k times each tangent."""

import numpy as np
from numpy.typing import NDArray

from classifiers.networks.layers import FIELD, SIDE, Floats

SIGMA = 0.75
_CHUNK = 512  # so that a whole training set is held only once
_KERNEL_REACH = 2  # the paper's kernels are 5 x 5
# The k of each tangent that moves the glyph's outer strokes by about a pixel, in the order x-shift,
# y-shift, rotation, diagonal, axis, scale, thickness. An edge has a gradient of about a half.
UNITS = np.array([1, 1, *[2 / SIDE] * 4, 2], np.float32)


def _kernels() -> tuple[Floats, Floats]:
    """Matrices that smooth a row of pixels with the Gaussian, and with its derivative."""
    offsets = np.arange(FIELD)[:, None] - np.arange(FIELD)
    gaussian = np.exp(-(offsets**2) / (2 * SIGMA**2)) * (np.abs(offsets) <= _KERNEL_REACH)
    gaussian /= gaussian[:, FIELD // 2].sum()
    return gaussian.astype(np.float32), (gaussian * offsets / SIGMA**2).astype(np.float32)


def _flows() -> tuple[Floats, Floats]:
    """For each of the six tangents that move pixels: what multiplies Fx, and what Fy."""
    y, x = np.indices((FIELD, FIELD)).reshape(2, -1) - (FIELD - 1) / 2
    one, zero = np.ones_like(x), np.zeros_like(x)
    return (
        np.array([one, zero, y, y, x, x], np.float32),
        np.array([zero, one, -x, x, -y, y], np.float32),
    )


_SMOOTH, _DERIVE = _kernels()
_X_FLOWS, _Y_FLOWS = _flows()


def smoothed(squares: NDArray[np.uint8]) -> Floats:
    """What a network sees of undeformed glyphs: from 0 for paper to 1."""
    images = np.empty(squares.shape, np.float32)
    for start in range(0, len(squares), _CHUNK):
        part = slice(start, start + _CHUNK)
        images[part] = _SMOOTH.T @ _along_rows(squares[part], _SMOOTH)
    return images


def deformed(squares: NDArray[np.uint8], k: Floats) -> Floats:
    """Each square, smoothed and deformed by its row of seven coefficients."""
    rows = _along_rows(squares, _SMOOTH)
    by_x, by_y = _SMOOTH.T @ _along_rows(squares, _DERIVE), _DERIVE.T @ rows
    thickness = k[:, -1, None, None]
    images: Floats = _SMOOTH.T @ rows
    images += by_x * ((k[:, :-1] @ _X_FLOWS).reshape(squares.shape) + thickness * by_x)
    images += by_y * ((k[:, :-1] @ _Y_FLOWS).reshape(squares.shape) + thickness * by_y)
    return np.clip(images, 0, 1, out=images)


def _along_rows(squares: NDArray[np.uint8], kernel: Floats) -> Floats:
    rows = squares.reshape(-1, FIELD).astype(np.float32) @ (kernel / np.float32(255))
    return rows.reshape(squares.shape)
