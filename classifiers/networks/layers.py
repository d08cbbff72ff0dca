"""One convolutional network: its shape, and its outputs in NumPy.

Two strided convolutions and a hidden layer, each rectified, and then an output for each class.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.examples import Labels
from glyphsieve_io.kernels import kernel

SIDE, BORDER = 20, 2
FIELD = SIDE + 2 * BORDER
STRIDE = 2
# 24 x 24 pixels become 10 x 10 x 32 and then 4 x 4 x 64.
_KERNELS, _MAPS, _LAST_SIDE = (6, 4), (32, 64), 4
HIDDEN = 128
# The patches of so many images stay in the processor's cache.
_CHUNK = 16

Floats = NDArray[np.float32]


class Layer(NamedTuple):
    weights: Floats  # (rows, columns, maps in, maps out) in a convolution, else (in, out)
    biases: Floats


Network = tuple[Layer, ...]


class Patterns(NamedTuple):
    images: Floats
    labels: Labels


def weight_shapes(class_count: int) -> list[tuple[int, ...]]:
    return [
        (_KERNELS[0], _KERNELS[0], 1, _MAPS[0]),
        (_KERNELS[1], _KERNELS[1], *_MAPS),
        (_LAST_SIDE**2 * _MAPS[1], HIDDEN),
        (HIDDEN, class_count),
    ]


def untrained(class_count: int, random: np.random.Generator) -> Network:
    """Random weights, scaled so that the signal keeps its variance through the layers."""
    return tuple(
        Layer(
            random.normal(0, np.sqrt(2 / np.prod(shape[:-1])), shape).astype(np.float32),
            np.zeros(shape[-1], np.float32),
        )
        for shape in weight_shapes(class_count)
    )


def logits(network: Network, images: Floats) -> Floats:
    """Images x classes, before the softmax."""
    *convolutions, hidden, last = network
    features = np.empty((len(images), len(hidden.weights)), np.float32)
    for start in range(0, len(images), _CHUNK):
        maps = images[start : start + _CHUNK, :, :, None]
        for layer in convolutions:
            patches = _patches(np.ascontiguousarray(maps), len(layer.weights))
            maps = _rectified(patches, layer).reshape(*patches.shape[:3], -1)
        features[start : start + _CHUNK] = maps.reshape(len(maps), -1)
    return np.asarray(_rectified(features, hidden) @ last.weights + last.biases)


def answers(network: Network, images: Floats) -> NDArray[np.intp]:
    return np.asarray(logits(network, images).argmax(axis=1))


def error_rate(network: Network, patterns: Patterns) -> float:
    return float(np.mean(answers(network, patterns.images) != patterns.labels))


def _rectified(signal: Floats, layer: Layer) -> Floats:
    weights = layer.weights.reshape(-1, len(layer.biases))
    sums: Floats = signal.reshape(-1, len(weights)) @ weights
    _rectify(sums, layer.biases)
    return sums


@kernel(fastmath=True)
def _rectify(sums: Floats, biases: Floats) -> None:
    for row in range(len(sums)):
        for unit in range(len(biases)):
            sums[row, unit] = max(sums[row, unit] + biases[unit], np.float32(0))


@kernel
def _patches(maps: Floats, kernel: int) -> Floats:
    """What the kernel sees at each of its places, so that a convolution is one matrix product."""
    count, side, _, depth = maps.shape
    places, run = (side - kernel) // STRIDE + 1, kernel * depth
    patches = np.empty((count, places, places, kernel * run), np.float32)
    source, target, written = maps.ravel(), patches.ravel(), 0
    for image in range(count):
        for y in range(0, places * STRIDE, STRIDE):
            for x in range(0, places * STRIDE, STRIDE):
                for row in range(y, y + kernel):
                    first = ((image * side + row) * side + x) * depth
                    for i in range(run):
                        target[np.uint64(written + i)] = source[np.uint64(first + i)]
                    written += run
    return patches
