"""A sample depends on its seed, purpose, font, symbol and index, and on nothing else."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from defect_model import Defects, FontSource
from defect_model.parameters import PARAMETERS
from defect_model.randomness import stream_key, uniforms
from tests.defect_model.helpers import TERMES, only, pixels
from tests.glyphsieve_io.helpers import run_python

DEFECTS = Defects(preset="baird", breaks=1, specks=1, slivers=0.5, trim=0.5)
SOURCE = FontSource(TERMES, "a", DEFECTS, seed=0)
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)


def digest():
    return hashlib.sha256(repr(pixels(SOURCE.open().draw("test", 0, 50))).encode()).hexdigest()


@seeded
@given(st.sampled_from([0, 10**9, 2**40]), st.lists(st.integers(0, 30), max_size=4))
def test_batch_boundaries_do_not_matter(start, cuts):
    whole = SOURCE.open().draw("test", start, 30)
    sampler, spans = SOURCE.open(), list(pairwise(sorted([0, *cuts, 30])))
    parts = [sampler.draw("test", start + low, high - low) for low, high in spans[::-1]][::-1]
    assert [image for part in parts for image in pixels(part)] == pixels(whole)
    for name, values in whole.parameters.items():
        assert np.array_equal(np.concatenate([part.parameters[name] for part in parts]), values)


def test_a_fresh_process_gives_the_same_bytes():
    code = "from tests.defect_model.test_sampling import digest; print(digest())"
    assert run_python(code, PYTHONHASHSEED="7", LC_ALL="C") == digest()


def test_threads_can_share_a_sampler():
    sampler = SOURCE.open()

    def batch(start):
        return pixels(sampler.draw("test", start, 200))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(batch, range(8))) == list(map(batch, range(8)))


@pytest.mark.parametrize(
    ("other", "purpose"),
    [
        (SOURCE, "audit"),
        (replace(SOURCE, seed=1), "test"),
        (replace(SOURCE, seed=2**64), "test"),
        (replace(SOURCE, symbol="b"), "test"),
        (replace(SOURCE, face=replace(TERMES, id="copy")), "test"),
    ],
    ids=["purpose", "seed", "huge seed", "symbol", "font"],
)
def test_streams_with_another_name_are_independent(other, purpose):
    ours = SOURCE.open().draw("test", 0, 4000).parameters
    theirs = other.open().draw(purpose, 0, 4000).parameters
    assert not set(ours["size"]) & set(theirs["size"])
    for name in ("size", "blur", "skew", "thickness"):
        assert abs(np.corrcoef(ours[name], theirs[name])[0, 1]) < 0.06


def test_names_cannot_run_into_each_other():
    assert stream_key("ab", "c") != stream_key("a", "bc")
    assert stream_key(1, "2") != stream_key("1", 2)


def test_uniform_numbers_are_uniform_and_uncorrelated():
    rows = uniforms(stream_key("test"), 0, 20_000, 8)
    assert 0 < rows.min() <= rows.max() < 1
    assert stats.kstest(rows.ravel(), "uniform").pvalue > 0.001
    correlations = np.corrcoef(np.hstack([rows[1:], rows[:-1]]).T) - np.eye(16)
    assert np.abs(correlations).max() < 0.03


def test_images_do_not_repeat_even_when_only_the_noise_varies():
    source = replace(SOURCE, defects=only(size=30.0, blur=0.7, sensitivity=0.2))
    assert len(set(pixels(source.open().draw("test", 0, 5000)))) == 5000


def _values(parameter):
    low, high = {"resolution": (72, 72), "size": (2, 40)}.get(
        parameter.name, (parameter.low, parameter.high)
    )
    number = st.sampled_from([low, high]).map(float) | st.floats(low, high)
    return number | st.tuples(number, number).map(lambda ends: {"uniform": sorted(ends)})


@settings(seeded, max_examples=80)
@given(st.fixed_dictionaries({}, optional={p.name: _values(p) for p in PARAMETERS}))
def test_any_accepted_defects_give_bilevel_images_with_a_margin(changes):
    defects = only(**{"size": 20.0} | changes)
    samples = replace(SOURCE, defects=defects).open().draw("test", 0, 4)
    for index in range(4):
        image = samples.image(index)
        assert set(np.unique(image)) <= {0, 255}
        assert image[[0, -1]].min() == image[:, [0, -1]].min() == 255
