"""Each operation on lanes gives NumPy's very bits."""

import numpy as np

from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import (
    at_least,
    at_most,
    floor,
    gather,
    load,
    real,
    root,
    store,
    transpose,
    whole,
)

COUNT = 16


@kernel
def apply_all(reals, words, places, real_rows, whole_rows, levels):
    x, pairs = load(reals, 3, COUNT), gather(words, places, 1, COUNT, 2)
    store(real_rows[0], 0, 0.1 * x + x * x - 7)
    store(real_rows[1], 0, at_most(at_least(floor(x), -20), 99.5))
    store(real_rows[2], 0, real(load(words, 5, COUNT)))
    store(whole_rows[0], 0, whole(x) * 3 + (x >= 0))
    store(whole_rows[1], 0, pairs >> 16)
    store(whole_rows[2], 0, (pairs & 65535) - gather(words, places, 1, COUNT, 1))
    store(levels, 1, x)
    transpose(reals)


def test_lanes_agree_with_numpy():
    rng = np.random.default_rng(0)
    for _ in range(50):
        reals = rng.uniform(-100, 400, 64).astype(np.float32)
        words, places = (
            rng.integers(2**16, size=40, dtype="u2"),
            rng.integers(39, size=17, dtype="u4"),
        )
        real_rows, whole_rows = np.empty((3, COUNT), np.float32), np.empty((3, COUNT), np.uint32)
        x, turned, levels = reals[3:19], reals.copy(), np.full(COUNT + 2, 9, np.uint8)
        apply_all(turned, words, places, real_rows, whole_rows, levels)
        assert np.array_equal(real_rows[0], 0.1 * x + x * x - 7)
        assert np.array_equal(real_rows[1], np.floor(x).clip(-20, 99.5))
        assert np.array_equal(real_rows[2], words[5:21])
        assert np.array_equal(whole_rows[0].view(np.int32), x.astype(np.int32) * 3 + (x >= 0))
        assert np.array_equal(whole_rows[1], words[places[1:] + 1])
        assert not whole_rows[2].any()
        assert levels.tolist() == [9, *np.floor(x + 0.5).clip(0, 255), 9]
        assert np.array_equal(turned.reshape(8, 8), reals.reshape(8, 8).T)


@kernel
def apply_to_shorts(shorts, short_rows, wholes, roots):
    x, y = load(shorts, 0, COUNT), load(shorts, COUNT, COUNT)
    store(short_rows[0], 0, 3 * x - y * y + (x >> 4))
    store(short_rows[1], 0, at_most(at_least(x, y), 9000))
    store(wholes, 0, at_least(whole(x), -5) * whole(y))
    store(roots, 0, root(real(whole(x) & 0xFFFF)))
    transpose(shorts)


def test_short_lanes_wrap_and_widen_as_numpys():
    for shorts in np.random.default_rng(0).integers(-(2**15), 2**15, (50, 256), np.int16):
        x, y, turned = shorts[:COUNT], shorts[COUNT : 2 * COUNT], shorts.copy()
        rows, wholes, roots = (
            np.empty((2, COUNT), "i2"),
            np.empty(COUNT, "i4"),
            np.empty(COUNT, "f4"),
        )
        apply_to_shorts(turned, rows, wholes, roots)
        assert np.array_equal(rows[0], 3 * x - y * y + (x.view("u2") >> 4).view("i2"))
        assert np.array_equal(rows[1], np.maximum(x, y).clip(max=9000))
        assert np.array_equal(wholes, x.clip(-5).astype("i4") * y)
        assert np.array_equal(roots, np.sqrt(x.view("u2").astype("f4")))
        assert np.array_equal(turned.reshape(16, 16), shorts.reshape(16, 16).T)
