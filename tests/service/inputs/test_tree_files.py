"""Damaged tree files, by hand and by fuzzing: each is refused, or is safe to use in every way."""

import json
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glyphsieve_io import InputError, pack_arrays, unpack_arrays
from preclassifier import Tree, merge
from preclassifier.glyphs.features import FEATURE_COUNT
from preclassifier.tree.file import FORMAT, VERSION
from tests.glyphsieve_io.encodings import GLYPH, encoded
from tests.glyphsieve_io.helpers import zipped
from tests.service.inputs.doors import Http, Refused

# For a longer hunt: FUZZ_EXAMPLES=5000 pytest tests/service/inputs/test_tree_files.py
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 40))
fuzzing = settings(derandomize=True, deadline=None, database=None, max_examples=EXAMPLES)
NUMBERS = st.integers(-3, 130) | st.sampled_from([2**15, 2**31 - 1, -(2**31), 2**40, 2**63 - 1])
JSON_VALUES = NUMBERS | st.sampled_from([None, True, "", "\0", 0.5, 1e308, 5e-324, 10**400, [], {}])


@pytest.fixture(scope="module")
def whole(tree_file):
    return tree_file.read_bytes()


def opened(data):
    return unpack_arrays(data, FORMAT, VERSION)


def assert_every_path_ends_in_a_leaf(tree):
    """The kernel's walk, with the bounds checks that the kernel does without."""
    (normals, limits, children, _), (weights, biases) = (
        tree.structure.nodes,
        tree.structure.projections,
    )
    assert weights.shape == (len(biases), FEATURE_COUNT)
    assert (normals.shape, limits.shape) == ((len(children), len(biases)), children.shape)
    children = children.tolist()
    pending, seen = [0], set()
    while pending:
        node = pending.pop()
        assert 0 <= node < len(children) and node not in seen
        seen.add(node)
        if children[node] < 0:
            assert -1 - children[node] < tree.structure.leaf_count
        else:
            pending += [children[node], children[node] + 1]


def refuse_or_use(data):
    try:
        tree = Tree.from_bytes(data)
    except InputError:
        return
    assert_every_path_ends_in_a_leaf(tree)
    assert tree.lookup([GLYPH])[0].leaf is not None
    json.dumps([tree.structure_json(), tree.summary().model_dump()], allow_nan=False)
    assert Tree.from_bytes(merge([tree, tree]).to_bytes()).contents.classes == tree.contents.classes


def child_out_of_range(meta, arrays):
    arrays["node_children"][0] = len(arrays["node_children"])


def cycle(meta, arrays):
    inner = np.flatnonzero(arrays["node_children"] >= 0)
    arrays["node_children"][inner[[0, -1]]] = arrays["node_children"][inner[[-1, 0]]]


def too_few_tests(meta, arrays):
    arrays["node_limits"] = arrays["node_limits"][:1]


def leaf_out_of_range(meta, arrays):
    arrays["kept_leaves"][-1] = 10**6


def newer_format(meta, arrays):
    meta["version"] += 1


def newer_features(meta, arrays):
    meta["features"] += 1


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (child_out_of_range, "do not form a tree"),
        (cycle, "do not form a tree"),
        (too_few_tests, "do not form a tree"),
        (leaf_out_of_range, "out of range"),
        (newer_format, "Upgrade glyphsieve"),
        (newer_features, "Upgrade glyphsieve"),
    ],
)
def test_the_command_refuses_a_damaged_or_newer_tree(command_line, whole, damage, cause):
    meta, arrays = opened(whole)
    damage(meta, arrays)
    with pytest.raises(Refused, match=rf"\.npz.*{cause}"):
        command_line.look_up_in(pack_arrays(meta, arrays), [encoded("PNG")])


def test_the_command_refuses_a_file_that_is_no_tree(command_line, whole):
    for data, cause in [
        (whole[:-100], "cut short"),
        (whole.replace(b"\n", b"\r\n"), "damaged"),
        (encoded("PNG"), "another kind of file"),
        (zipped([("../meta.npy", "")]), "leads out"),
    ]:
        with pytest.raises(Refused, match=cause):
            command_line.look_up_in(data, [encoded("PNG")])


def test_the_service_does_not_walk_a_tree_that_was_damaged_in_redis(idle_api, idle_store, whole):
    meta, arrays = opened(whole)
    cycle(meta, arrays)
    tree = Tree.from_bytes(whole)
    tree.to_bytes = lambda: pack_arrays(meta, arrays)
    with pytest.raises(Refused, match="damaged"):
        Http(idle_api, idle_store.trees.put(tree).id).look_up([encoded("PNG")])


@fuzzing
@given(st.data())
def test_fuzzed_values(tree_file, data):
    meta, arrays = opened(tree_file.read_bytes())
    filled = sorted(name for name, array in arrays.items() if array.size)
    for name in data.draw(st.lists(st.sampled_from(filled), min_size=1, max_size=2)):
        array = arrays[name].reshape(-1)
        places = st.integers(0, array.size - 1) | st.just(-1)
        first, second = data.draw(st.tuples(places, places))
        if data.draw(st.booleans()):
            array[[first, second]] = array[[second, first]]
        else:
            array[first] = np.int64(data.draw(NUMBERS)).astype(array.dtype)
    refuse_or_use(pack_arrays(meta, arrays, compress=False))


def test_every_array_missing_or_of_another_shape_or_type(whole):
    meta, arrays = opened(whole)
    for name, array in arrays.items():
        refuse_or_use(pack_arrays(meta, {k: v for k, v in arrays.items() if k != name}))
        reshaped = [array[:0], array[1:], array[None], array[..., None], array.T, array[::-1]]
        retyped = [array.astype(dtype) for dtype in ("u8", "f8", "?", "U3")]
        for other in [*reshaped, *retyped, np.zeros((), array.dtype), np.zeros_like(array)]:
            refuse_or_use(pack_arrays(meta, arrays | {name: other}, compress=False))


@fuzzing
@given(st.data())
def test_fuzzed_header(tree_file, data):
    meta, arrays = opened(tree_file.read_bytes())
    parent, key = meta, data.draw(st.sampled_from(["terms", "classes"]))
    while parent[key] and isinstance(parent[key], dict | list) and data.draw(st.integers(0, 9)) < 9:
        parent = parent[key]
        keys = list(parent) if isinstance(parent, dict) else range(len(parent))
        key = data.draw(st.sampled_from(keys))
    parent[key] = data.draw(JSON_VALUES)
    refuse_or_use(pack_arrays(meta, arrays, compress=False))


@fuzzing
@given(st.data())
def test_fuzzed_bytes(tree_file, data):
    whole = tree_file.read_bytes()
    start = data.draw(st.integers(0, len(whole)) | st.integers(len(whole) - 1000, len(whole)))
    end = start + data.draw(st.integers(0, 8))
    refuse_or_use(whole[:start] + data.draw(st.binary(max_size=8)) + whole[end:])
