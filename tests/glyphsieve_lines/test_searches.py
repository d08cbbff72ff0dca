"""The kernels against plain twins."""

from functools import cache

import numpy as np
import pytest
from scipy import ndimage

from glyphsieve_lines import matching, paths, scoring
from glyphsieve_lines.blobs import draw, find_blobs
from glyphsieve_lines.cutting import cut
from glyphsieve_lines.lattice import build_lattice
from glyphsieve_lines.layout import find_lines
from glyphsieve_lines.sheets import straighten
from glyphsieve_lines.typecase import typecase
from preclassifier.structure.anchors import SLACK
from tests.glyphsieve_lines.helpers import typeset

seeds = pytest.mark.parametrize("seed", range(8))


@seeds
def test_blobs_are_connected_parts_and_cuts_keep_every_pixel(seed):
    ink = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(30, 90)), 1.5) > 0.05
    labels, count = ndimage.label(ink, np.ones((3, 3)))
    blobs = find_blobs(ink.view(np.uint8))
    fragments, parents = cut(blobs, np.arange(count), np.full(count, 12.0))
    each, page = np.arange(len(parents)), np.tile([0, 0, 90, 30], (len(parents), 1))
    images = draw(fragments, each, each + 1, page).pixels.reshape(-1, 30, 90)
    assert len(parents) > count == len(blobs.areas)
    assert np.array_equal(np.tensordot(parents + 1, images, 1), labels)
    boxes = [[x.start, y.start, x.stop, y.stop] for y, x in ndimage.find_objects(labels)]
    assert blobs.boxes.tolist() == boxes


def plain_costs(lattice, case, span, sorts, distances):
    weights, ink, (high, low, wide) = (
        scoring.WEIGHTS,
        lattice.weights[span],
        case.sorts.sizes[sorts, :3].T,
    )
    deviations = (
        weights.top * (0.7 + 0.7 * abs(high - 1)),
        weights.bottom * (0.8 + abs(low)),
        weights.width * (0.4 + 0.6 * wide),
    )
    squares = ((lattice.sizes[span, :, None] - [high, low, wide]) / deviations) ** 2
    misfits = (squares * weights.most / (squares + weights.most)).sum(axis=0)
    rarities = case.sorts.costs[sorts] + case.rarities[case.sorts.symbols[sorts]]
    costs = (
        ink * np.log(distances / case.familiar + weights.floor)
        + max(ink, weights.rarity) * rarities
    )
    return costs + (weights.misfit + ink * weights.misfit_by_ink) * misfits


def test_each_span_gets_the_cheapest_sort_of_its_leaf(tree):
    case, sheet = (
        typecase(tree),
        straighten(np.asarray(typeset(["Some 19, men"], "bonum-regular")[0])),
    )
    lattice = build_lattice(sheet, find_lines(sheet), case)
    choices = scoring.choose(lattice, case)
    assert (choices.sorts[:, 0] >= 0).sum() > 10
    for span, (point, leaf) in enumerate(zip(*lattice.located, strict=True)):
        starts, ends, members = case.usual_leaves
        held = members[starts[leaf] : ends[leaf]]
        sorts = np.concatenate([held, case.twins[held][case.twins[held] >= 0], case.extras])
        distances = ((case.sorts.centres[sorts].astype(int) - point) ** 2).sum(axis=1)
        assert lattice.distances[span] == distances[: len(held)][case.is_plain[held]].min()
        costs = plain_costs(lattice, case, span, sorts, distances)
        nearest = np.full(len(sorts), distances[: len(held)].min())
        nearest[-len(case.extras) :] = distances[-len(case.extras) :].min()
        is_near = distances < (scoring.WEIGHTS.reach * (nearest + SLACK)).astype(int)
        assert choices.costs[span, 0] == pytest.approx(costs[is_near].min())


def random_spans(random, count):
    spans = [(first, first + size) for first in range(count) for size in (1, 2, 3)]
    kept = [(a, b) for a, b in spans if b <= count and random.random() < 0.8]
    return np.ascontiguousarray(np.array(kept).T)


@seeds
def test_reading_takes_the_cheapest_path(seed):
    random, count, ranks = np.random.default_rng(seed), 9, scoring.CHOICES
    firsts, ends = random_spans(random, count)
    costs, noise = random.normal(size=(len(firsts), ranks)), random.random(count)
    symbols, kinds = random.integers(0, 3, costs.shape), np.array([0, 2, 3])
    surprises, pairs = random.random((8, 6)), random.random((4, 4))
    starts_word = np.isin(np.arange(count + 1), (0, 4, count))

    def cheapest(allowed):
        @cache
        def onwards(place, token, state):
            if starts_word[place] and token:
                return pairs[token, 0] + onwards(place, 0, 7)
            if place == count:
                return 0
            totals = [noise[place] + onwards(place + 1, token, state)]
            for span, rank in np.argwhere(allowed & (firsts == place)[:, None]):
                symbol = symbols[span, rank]
                own = costs[span, rank] + surprises[state, kinds[symbol]] + pairs[token, symbol + 1]
                totals.append(own + onwards(ends[span], symbol + 1, kinds[symbol]))
            return min(totals)

        return onwards(0, 0, 7)

    tables = firsts, ends, costs, symbols, kinds, np.arange(1, 4), noise, starts_word
    steps = paths._search(*tables, surprises, pairs)
    taken = np.isin(np.arange(costs.size), steps).reshape(costs.shape)
    assert np.all(firsts[steps[1:] // ranks] >= ends[steps[:-1] // ranks])
    assert cheapest(taken) == pytest.approx(cheapest(np.ones_like(taken)))


@seeds
def test_matching_takes_the_cheapest_path(seed):
    random, count, length = np.random.default_rng(seed), 14, 9
    firsts, ends = random_spans(random, count)
    costs, noise = random.normal(size=(len(firsts), 4)), random.random(count)
    columns = random.integers(-2, 4, (length, 3))
    spacing, spaced = random.random((count + 1, 2)), random.integers(0, 2, length)

    @cache
    def onwards(place, n):
        totals = [0] if (place, n) == (count, length) else []
        totals += [noise[place] + onwards(place + 1, n)] if place < count else []
        totals += [matching._LOST_CHARACTER + onwards(place, n + 1)] if n < length else []
        for span in np.flatnonzero(firsts == place):
            for size in range(1, min(3, length - n) + 1):
                if (column := columns[n, size - 1]) >= 0:
                    own = costs[span, column] + spacing[place, spaced[n]]
                    totals.append(own + onwards(ends[span], n + size))
        return min(totals)

    spans_from, rows = (
        np.searchsorted(firsts, np.arange(count + 1)),
        np.arange(count + 2) * (length + 1),
    )
    tables = spans_from, ends, costs, noise, spacing, columns, spaced, np.zeros(count + 1, np.int64)
    steps = matching._search(*tables, rows)
    total = noise.sum() + matching._LOST_CHARACTER * (length - steps[:, 2].sum())
    for span, n, size in steps:
        total += costs[span, columns[n, size - 1]] + spacing[firsts[span], spaced[n]]
        total -= noise[firsts[span] : ends[span]].sum()
    assert total == pytest.approx(onwards(0, 0))
