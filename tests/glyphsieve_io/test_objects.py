"""Objects made in a kernel are those that Python would make, and no reference goes astray."""

import gc
import sys
import tracemalloc
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest

from glyphsieve_io.kernels.objects import instances, tuples


@dataclass(frozen=True)
class Pair:
    name: str
    members: tuple


def make(items, chosen, offsets):
    return instances(Pair, name=["x"] * (len(offsets) - 1), members=tuples(items, chosen, offsets))


def test_they_equal_plain_ones_and_hold_exactly_their_references():
    rng, items = np.random.default_rng(0), [object() for _ in range(9)]
    chosen = rng.integers(9, size=300, dtype=np.int32)
    offsets = np.sort([0, 0, *rng.integers(300, size=100), 300])
    before = np.array(list(map(sys.getrefcount, items)))
    made = make(items, chosen, offsets)
    assert list(map(sys.getrefcount, items)) == list(before + np.bincount(chosen))
    assert made == [Pair("x", tuple(items[n] for n in chosen[a:b])) for a, b in pairwise(offsets)]
    assert not any(gc.is_tracked(each) or gc.is_tracked(each.members) for each in made)
    assert vars(made[0]) == {"name": "x", "members": ()}
    del made
    assert list(map(sys.getrefcount, items)) == list(before)


def test_nothing_is_left_behind_even_by_a_failure():
    chosen, offsets = np.arange(3000, dtype=np.int32) % 3, np.arange(0, 3001, 3)
    make("abc", chosen, offsets)
    tracemalloc.start()
    for _ in range(50):
        make("abc", chosen, offsets)
        with pytest.raises(IndexError):
            tuples("ab", np.sort(chosen), offsets)
    left = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert left < 500_000  # The tuples of all rounds take five million bytes.


def test_a_column_that_cannot_be_set_or_is_short_is_refused():
    neighbours = []  # A bare object has no header for the collector: what lies before it is theirs.
    for _ in range(200):
        neighbours.append([object() for _ in range(3)])
        with pytest.raises(AttributeError):
            instances(object, name=[1] * 3)
    with pytest.raises(ValueError):
        instances(Pair, name=["a", "b"], members=[()])
