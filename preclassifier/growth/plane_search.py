"""The search for planes that pass between a node's classes, and through as few as may be.

A class that a test cuts in two must later be added to leaves on both sides, so wide gaps are what
prunes. Here a class is a ball round its mean, in a space stretched so that the spread within the
node's classes is the same in every direction. Planes start across the main axes of the means, and
climb the gradient of the entropy that they would remove.

Every sum runs in a fixed order, so the result does not depend on the width of the vector unit.
"""

import math

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from preclassifier.growth.discriminants import WITHIN_DEVIATION
from preclassifier.structure.planes import Points

STARTS = 4
AXIS_ITERATIONS = 6
CLIMB_STEPS = 20
FIRST_STEP = 0.15  # in radians; later steps shrink to nothing
MOMENTUM = 0.5
OFFSET_DAMPING = 0.7
# The share of the spread within all classes that is added to a node's own, which few samples
# estimate badly. More is added for a node with fewer samples than the space has axes.
RIDGE = 0.3
# A node's spread is taken from about this many of its samples.
SPREAD_SAMPLES = 1024
# Beyond this many deviations from a plane, a class is wholly on one side.
_FAR = 16.0
_TINY = 1e-12

f32 = np.float32
Vector = NDArray[np.float32]
Matrix = NDArray[np.float32]


@kernel(inline=True)
def _add(total: Vector, part: NDArray[np.number], weight: float) -> None:
    for i in range(len(total)):
        total[i] += f32(weight) * f32(part[i])


@kernel
def _copy(target: NDArray[np.number], source: NDArray[np.floating]) -> None:
    """Assigning to a slice would do, but that takes Numba seconds to compile."""
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def _combine(weights: Vector, rows: Matrix) -> Vector:
    """weights @ rows"""
    total = np.zeros(rows.shape[1], f32)
    for row in range(len(rows)):
        _add(total, rows[row], weights[row])
    return total


@kernel
def _dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def _normalise(vector: Vector, length: float) -> None:
    vector *= f32(length / math.sqrt(_dot(vector, vector) + _TINY**2))


@kernel
def _classes(
    labels: NDArray[np.int32], radii: Vector, rows: NDArray[np.int32]
) -> tuple[NDArray[np.intp], Vector, Vector]:
    """For the classes in `rows`: where each begins and the last ends, its share, its radius."""
    most, count = min(len(rows), len(radii)), 0
    bounds, shares, own = np.zeros(most + 1, np.intp), np.empty(most, f32), np.empty(most, f32)
    for end in range(1, len(rows) + 1):
        label = labels[rows[end - 1]]
        if end == len(rows) or labels[rows[end]] != label:
            shares[count], own[count] = (end - bounds[count]) / len(rows), radii[label]
            count += 1
            bounds[count] = end
    return bounds[: count + 1], shares[:count], own[:count]


@kernel
def _means_and_spread(
    points: Points, rows: NDArray[np.int32], bounds: NDArray[np.intp]
) -> tuple[Matrix, Matrix]:
    """Each class's mean, and the covariance within classes with its ridge."""
    axes, step = points.shape[1], 1 + len(rows) // SPREAD_SAMPLES
    means, spread = np.zeros((len(bounds) - 1, axes), f32), np.zeros((axes, axes), f32)
    residual, freedom = np.empty(axes, f32), 0.0
    for index in range(len(means)):
        start, end, mean = bounds[index], bounds[index + 1], means[index]
        for row in rows[start:end]:
            _add(mean, points[row], 1.0)
        mean /= f32(end - start)
        if end - start == 1:
            continue
        for row in rows[start + -start % step : end : step]:
            point = points[row]
            for axis in range(axes):
                residual[axis] = f32(point[axis]) - mean[axis]
            for axis in range(axes):
                _add(spread[axis], residual, residual[axis])
            freedom += 1 - 1 / (end - start)
    spread /= f32(max(freedom, 1.0))
    for axis in range(axes):
        spread[axis, axis] += WITHIN_DEVIATION**2 * (RIDGE + axes / len(rows))
    return means, spread


@kernel
def _whitening(spread: Matrix) -> Matrix:
    """A matrix W with W spread Wᵀ = I, by Gaussian elimination. It uses up `spread`."""
    whitening = np.eye(len(spread), dtype=f32)
    for pivot in range(len(spread)):
        for row in range(pivot + 1, len(spread)):
            factor = -spread[row, pivot] / spread[pivot, pivot]
            _add(spread[row], spread[pivot], factor)
            _add(whitening[row], whitening[pivot], factor)
        finished = whitening[pivot]
        finished /= np.sqrt(spread[pivot, pivot])
    return whitening


@kernel
def _main_axes(means: Matrix, columns: Matrix, shares: Vector) -> Matrix:
    """By power iteration. `means` are centred, and `columns` is their transpose."""
    axes = np.empty((STARTS, means.shape[1]), f32)
    for index in range(STARTS):
        axis = means[index * len(means) // STARTS].copy()
        for _ in range(AXIS_ITERATIONS):
            axis = _combine(_combine(axis, columns) * shares, means)
            _normalise(axis, 1.0)
            for earlier in axes[:index]:
                _add(axis, earlier, -_dot(axis, earlier))
        _normalise(axis, 1.0)
        _copy(axes[index], axis)
    return axes


@kernel
def _climb(normal: Vector, means: Matrix, columns: Matrix, shares: Vector, radii: Vector) -> None:
    """Turn a plane, in place, to remove more entropy.

    A class z radii past the plane sends q = 1 / (1 + exp(-z)) of its samples that way. The gain is
    H(mean q) - mean H(q), whose slope for a class is share q (1 - q) (z - logit(mean q)).
    """
    velocity, offset = np.zeros_like(normal), 0.0
    nearness, slopes = np.empty_like(shares), np.empty_like(shares)
    for step in range(CLIMB_STEPS):
        distances, beyond = _combine(normal, columns), 0.0
        for i in range(len(shares)):
            z = distances[i] = min(max((distances[i] - offset) / radii[i], -_FAR), _FAR)
            q = 1 / (1 + math.exp(-z))
            beyond += shares[i] * q
            nearness[i] = shares[i] * q * (1 - q) / radii[i]
        balance = math.log((beyond + _TINY) / (max(1 - beyond, 0.0) + _TINY))
        nearness /= f32(nearness.sum() + _TINY)
        shift = _dot(nearness, distances) - balance
        for i in range(len(shares)):
            slopes[i] = nearness[i] * (distances[i] - balance - shift)
        # The plane turns about the middle of the classes that it touches.
        pivot, gradient = _combine(nearness, means), _combine(slopes, means)
        _add(gradient, normal, -_dot(gradient, normal))
        _normalise(gradient, FIRST_STEP * (1 - step / CLIMB_STEPS))
        _add(gradient, velocity, MOMENTUM)
        velocity, offset = gradient, offset - _dot(pivot, normal) - OFFSET_DAMPING * shift
        normal += velocity
        _normalise(normal, 1.0)
        offset += _dot(pivot, normal)


@kernel
def find_normals(
    points: Points, labels: NDArray[np.int32], radii: Vector, rows: NDArray[np.int32]
) -> NDArray[np.int8]:
    """`STARTS` normals for the samples `rows`, among which each class's are together.

    `radii` says, for each label, how widely that class is spread.
    """
    bounds, shares, radii = _classes(labels, radii, rows)
    radii /= f32(math.sqrt(_dot(shares, radii * radii)))
    means, spread = _means_and_spread(points, rows, bounds)
    whitening, centre = _whitening(spread), _combine(shares, means)
    transposed = whitening.T.copy()
    for mean in means:
        _copy(mean, _combine(mean - centre, transposed))
    columns = means.T.copy()
    normals = np.empty((STARTS, points.shape[1]), np.int8)
    for index, normal in enumerate(_main_axes(means, columns, shares)):
        _climb(normal, means, columns, shares, radii)
        unwhitened = _combine(normal, whitening)
        _copy(normals[index], np.rint(unwhitened * (127 / (np.abs(unwhitened).max() + _TINY))))
    return normals
