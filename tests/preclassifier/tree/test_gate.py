"""Lookup in a gated tree, and what is done with one: files, merging, adding classes."""

import math
from dataclasses import replace

import numpy as np
import pytest

from glyphsieve_io import InputError, pack_arrays, unpack_arrays
from preclassifier import Tree, merge
from preclassifier.building.stages import build
from preclassifier.plan import Plan
from preclassifier.population.records import REACH_UNIT, Region
from preclassifier.population.rules import RULES
from preclassifier.structure.anchors import AXES, FARTHEST, HEAD, SLACK, Anchors, distances
from preclassifier.structure.structure import Located
from preclassifier.tree.file import FORMAT, VERSION
from preclassifier.tree.gate import Gate
from tests.preclassifier import plain
from tests.preclassifier.helpers import GATED, images, sources


@pytest.fixture(scope="module")
def glyphs():
    """Known letters, the same in another face, and symbols that the tree lacks."""
    mixed = sources("ace.l") + sources("ahoW%", ["cursor-italic"])
    return [image for source in mixed for image in images(source, 4)]


def test_distances_are_exact_to_the_largest():
    points = np.random.default_rng(0).integers(0, 256, (40, AXES), np.uint8)
    points[0], points[1] = 0, 255
    expected = ((points[:, None].astype(int) - points) ** 2).sum(axis=2)
    assert np.array_equal(distances(points, points), expected) and expected.max() == FARTHEST


@pytest.mark.parametrize("count", [1, 63, 64, 65, 129, 700])
def test_the_screen_and_the_sorts_lose_nothing_in_a_leaf_of_any_size(count):
    """Some centres lie exactly at their reach, along a diagonal, where the screen has no slack."""
    rng, point = np.random.default_rng(count), np.full((1, AXES), 100, np.uint8)
    steps = rng.integers(5, 9, count)
    centres = (point + rng.integers(-6, 7, (count, AXES))).astype(np.uint8)
    centres[::2] = point + np.outer(steps[::2], np.arange(AXES) < HEAD)
    away = distances(point, centres)[0]
    reaches = (-(-away * REACH_UNIT // SLACK) - rng.integers(2, size=count)).astype(np.int32)
    owners, only_leaf = rng.integers(count, size=count).tolist(), np.zeros(1, np.int32)
    regions = [
        Region(centres[n : n + 1], reaches[n : n + 1], np.arange(2), only_leaf)
        for n in range(count)
    ]
    gate = Gate(Anchors(point, np.arange(2), only_leaf, only_leaf), regions, owners)
    for widen in (1, 2):
        expected = {}
        for distance, owner, reach in sorted(zip(away, owners, reaches, strict=True)):
            if distance * REACH_UNIT <= reach * SLACK * widen:
                expected.setdefault(owner, distance)
        found = gate.sift(Located(point, only_leaf), widen)
        assert list(zip(found.members, found.scores, strict=True)) == list(expected.items())


@pytest.mark.parametrize("widen", [1, 1.3, 1e9])
def test_a_port_that_follows_the_docs_gets_the_same_lists(gated, glyphs, widen):
    structure = gated.structure_json()
    found = gated.lookup(glyphs, widen=widen)
    for image, each in zip(glyphs, found, strict=True):
        classes, scores, unfamiliar = plain.gated_shortlist(structure, image == 0, widen)
        assert (each.classes, each.unfamiliar) == (classes, unfamiliar)
        assert list(zip(each.symbols, each.scores, strict=True)) == list(scores.items())
    assert {each.unfamiliar for each in found} == {False, True}


def test_widening_only_adds_and_ends_at_the_leafs_own_list(gated, glyphs):
    structure = gated.structure_json()
    lists = [gated.lookup(glyphs, widen=widen) for widen in (1, 2, math.inf)]
    for image, short, longer, whole in zip(glyphs, *lists, strict=True):
        assert set(short.classes) <= set(longer.classes) <= set(whole.classes)
        assert set(whole.classes) == set(plain.shortlist(structure, image == 0))
    totals = [sum(len(each.classes) for each in found) for found in lists]
    assert totals[0] < totals[1] < totals[2]


@pytest.mark.parametrize("widen", [0.99, 0, -1, math.nan, "2", None, True])
def test_lists_cannot_be_made_shorter_than_certified(gated, widen):
    with pytest.raises(InputError, match="widen is a number from 1 up"):
        gated.lookup([], widen=widen)


def test_several_letters_are_unfamiliar_and_still_get_a_list(gated, letters):
    single = gated.lookup([image for source in letters for image in images(source, 50)])
    words = [image for source in sources(["ban", "hoe", "can"]) for image in images(source, 20)]
    several = gated.lookup(words)
    assert np.mean([each.unfamiliar for each in single]) < 0.03
    assert np.mean([each.unfamiliar for each in several]) > 0.85
    assert all(each.symbols for each in several)


def test_an_image_with_no_glyph_has_only_its_error(gated, tree):
    for each in (gated, tree):
        (found,) = each.lookup([np.full((9, 9), 255, np.uint8)])
        assert "blank" in found.error
        assert (found.leaf, found.symbols, found.scores, found.unfamiliar) == (None, (), (), False)


def test_a_tree_without_a_gate_scores_zero_and_ignores_widen(tree, glyphs):
    found = tree.lookup(glyphs)
    assert found == tree.lookup(glyphs, widen=3)
    assert all(each.scores == (0,) * len(each.symbols) and not each.unfamiliar for each in found)


def test_a_file_holds_the_whole_tree_with_its_warnings(letters, glyphs):
    built = build(letters[:4], GATED, warnings=["A font lacks é."])
    again = Tree.from_bytes(built.to_bytes())
    assert again.to_bytes() == built.to_bytes() and again.summary() == built.summary()
    assert again.lookup(glyphs) == built.lookup(glyphs)
    assert "A font lacks é." in again.summary().warnings
    a, b = (each.extent for each in again.populations[:2])
    assert -0.03 < a.bottom < 0 < a.left < a.right < a.advance + 0.02 and a.top < 0.5 < b.top


def test_only_a_gated_tree_is_version_2(gated, tree):
    versions = [unpack_arrays(t.to_bytes(), FORMAT, VERSION)[0]["version"] for t in (tree, gated)]
    assert versions == [1, 2]


def test_a_damaged_array_is_refused_or_leaves_lookup_safe(gated, glyphs):
    meta, arrays = unpack_arrays(gated.to_bytes(), FORMAT, VERSION)
    refused = set()
    for name, array in arrays.items():
        changes = [None, array[:-1], array[None], array.astype(np.float64)]
        changes += [np.full_like(array, value) for value in (0, 100)] + [array[::-1]]
        for change in changes:
            others = {key: value for key, value in arrays.items() if key != name}
            changed = others if change is None else others | {name: change}
            try:
                opened = Tree.from_bytes(pack_arrays(meta, changed, compress=False))
            except InputError:
                refused.add(name)
            else:
                assert len(opened.lookup(glyphs[:8])) == 8 and opened.summary().classes == 18
    assert refused == set(arrays)
    with pytest.raises(InputError, match="not those of version 1"):
        Tree.from_bytes(pack_arrays(meta | {"version": 1}, arrays))


@pytest.mark.parametrize("rule", RULES)
def test_added_classes_take_nothing_from_an_old_list(gated, glyphs, rule):
    new = sources("ahoW", ["cursor-italic"])
    grown = build(new, Plan(target_error=0.05, rule=rule), base=gated)
    grown = Tree.from_bytes(grown.to_bytes())
    old = set(gated.contents.classes)
    for before, after in zip(gated.lookup(glyphs), grown.lookup(glyphs), strict=True):
        assert before.classes == tuple(each for each in after.classes if each in old)
    found = grown.lookup(images(new[-1], 200))
    assert np.mean([each.symbols[0] == "W" for each in found]) > 0.9
    assert np.mean([each.unfamiliar for each in found]) < 0.5
    assert grown.certified and grown.populations[-1].terms.rule == rule


def test_a_merged_list_is_the_union_of_its_parts(gated, glyphs):
    parts = [build(sources(symbols), GATED, base=gated) for symbols in ("W", "%m")]
    again = build(sources("W", seed=1), GATED, base=gated)
    merged = merge([*parts, again])
    lists = [each.lookup(glyphs) for each in (merged, *parts, again)]
    for whole, *own in zip(*lists, strict=True):
        assert sorted(whole.classes) == sorted({pair for each in own for pair in each.classes})
    assert merged.summary().classes == 24


def test_a_base_without_a_gate_is_added_to_by_the_martingale(tree):
    grown = build(sources("W"), GATED, base=tree)
    assert grown.gate is None and grown.populations[-1].terms.rule == "martingale"


def test_merging_keeps_two_regions_of_one_class_on_the_same_terms(gated):
    first = gated.populations[0]
    wider = replace(first, region=first.region._replace(reaches=first.region.reaches * 2))
    other = Tree(gated.structure, [wider, *gated.populations[1:]])
    assert len(merge([gated, other]).populations) == len(gated.populations) + 1
    assert merge([gated, gated]).id == gated.id
