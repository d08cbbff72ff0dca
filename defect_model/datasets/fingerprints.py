"""Recognising a glyph by its pixels, whatever its row, label, margin or dataset."""

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.dataset import Dataset
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel

Rows = NDArray[np.intp]

# Of the 64-bit FNV-1a hash. Tree files store fingerprints, so their definition must not change.
_BASIS, _PRIME = np.uint64(0xCBF29CE484222325), np.uint64(0x100000001B3)


def fingerprints(greys: Bitmaps) -> NDArray[np.uint64]:
    """For each glyph, a hash of the width and the grey levels of the box round its darker half."""
    return _hash_boxes(greys.pixels, greys.offsets, greys.widths)


def distinct(dataset: Dataset, prints: NDArray[np.uint64], rows: Rows) -> tuple[Rows, Rows]:
    """Of some rows, the first with each label and fingerprint, and how many rows it stands for."""
    labels = np.unique(dataset.labels[rows], return_inverse=True)[1]
    shapes = np.unique(prints[rows], return_inverse=True)[1]
    _, firsts, copies = np.unique(
        labels * len(rows) + shapes, return_index=True, return_counts=True
    )
    order = np.argsort(firsts)
    return rows[firsts[order]], copies[order]


@kernel
def _hash_boxes(
    pixels: NDArray[np.uint8], offsets: NDArray[np.int64], widths: NDArray[np.int64]
) -> NDArray[np.uint64]:
    hashes = np.empty(len(widths), np.uint64)
    for index in range(len(widths)):
        image, width = pixels[offsets[index] : offsets[index + 1]], widths[index]
        middle = (np.int64(image.min()) + np.int64(image.max())) // 2
        top, bottom, left, right = image.size, 0, width, 0
        for y in range(image.size // width):
            for x in range(width):
                if image[y * width + x] <= middle:
                    top, bottom, left, right = min(top, y), y, min(left, x), max(right, x)
        value = (_BASIS ^ np.uint64(right - left + 1)) * _PRIME
        for y in range(top, bottom + 1):
            for x in range(left, right + 1):
                value = (value ^ np.uint64(image[y * width + x])) * _PRIME
        hashes[index] = value
    return hashes
