"""Counter-based random numbers: a sample depends on its stream and index and on nothing else."""

import hashlib
import json
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from glyphsieve_io.kernels import kernel

# The constants of the SplitMix64 generator.
_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)
_MANTISSA_BITS = 52
_ONE = np.float64(1).view(np.uint64)
_JUST_UNDER_ONE = 1 - 0.5 ** (_MANTISSA_BITS + 1)

# Large enough to reach 4.2 sigma, small enough to stay in the second-level cache.
NORMAL_TABLE_SIZE = 1 << 15


def stream_key(*names: object) -> np.uint64:
    """The key of the stream with these names, such as (seed, purpose, font, symbol)."""
    digest = hashlib.blake2b(json.dumps(names).encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@kernel
def _mix(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * _MIX_1
    state = (state ^ (state >> np.uint64(27))) * _MIX_2
    return state ^ (state >> np.uint64(31))


@kernel(inline=True)
def hashed(key: np.uint64, number: int) -> np.uint64:
    """64 random bits for each whole number, and other ones under another key."""
    return _mix(key + np.uint64(number) * _GAMMA)


@kernel(inline=True)
def _fill(rows: NDArray[np.float64], row: int, state: np.uint64) -> None:
    for column in range(rows.shape[1]):
        bits = hashed(state, column + 1) >> np.uint64(64 - _MANTISSA_BITS)
        # Exactly (bits + 0.5) / 2**52, without a conversion that vectors lack.
        rows[row, column] = np.uint64(bits | _ONE).view(np.float64) - _JUST_UNDER_ONE


@kernel
def uniforms(key: np.uint64, start: int, count: int, columns: int) -> NDArray[np.float64]:
    """Rows `start` to `start + count` of the stream: numbers strictly between 0 and 1."""
    rows = np.empty((count, columns))
    for row in range(count):
        _fill(rows, row, hashed(key, start + row))
    return rows


@kernel
def uniforms_at(
    keys: NDArray[np.uint64], indices: NDArray[np.int64], columns: int
) -> NDArray[np.float64]:
    """One row from each of many streams, the same as `uniforms` gives."""
    rows = np.empty((len(keys), columns))
    for row in range(len(keys)):
        _fill(rows, row, hashed(keys[row], indices[row]))
    return rows


@cache
def normal_table() -> NDArray[np.float32]:
    """Evenly spaced quantiles of the standard normal distribution, in a fixed random order.

    Per-pixel noise is read from stretches of this table, which is far cheaper than drawing it.
    """
    order = np.argsort(uniforms(stream_key("normal table"), 0, NORMAL_TABLE_SIZE, 1)[:, 0])
    table: NDArray[np.float32] = ndtri((order + 0.5) / NORMAL_TABLE_SIZE).astype(np.float32)
    return table
