"""The populations of a tree or a shard, as a header and named arrays."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.limits import check_limit
from preclassifier.population.records import (
    BOUNDLESS,
    REACH_UNIT,
    ClassPopulation,
    Extent,
    LeafCounts,
    Region,
    Terms,
)
from preclassifier.structure.anchors import AXES, are_offsets
from preclassifier.structure.structure import damaged, typed_arrays
from preclassifier.tree.real_arrays import decode_real, encode_real

Arrays = dict[str, NDArray[Any]]

# The fields of a population that count samples by leaf, and how their arrays' names begin.
_LEAF_COUNTS = {"kept": "kept", "trial": "audited", "held_out": "held_out"}
_POINTS = ("trial_points", "held_out_points")
# Counts this large are impossible, and their sums could overflow.
_MOST_COUNT = 2**40
_NO_EXTENT = Extent(0, 0, 0, 0, 0)

_Count = Annotated[int, Field(ge=0, le=_MOST_COUNT)]


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    font: str
    symbol: str
    terms: _Count  # an index
    certified: bool
    samples: _Count
    unreadable: _Count
    failures: _Count


class Header(BaseModel):
    terms: list[Terms]
    classes: list[_Record] = Field(min_length=1)
    warnings: list[str] = []
    font_names: dict[str, str] = {}


def encode(populations: Sequence[ClassPopulation]) -> tuple[dict[str, Any], Arrays]:
    terms: list[Terms] = []
    records = []
    for population in populations:
        if population.terms not in terms:
            terms.append(population.terms)
        record = {name: getattr(population, name) for name in _Record.model_fields}
        records.append(record | {"terms": terms.index(population.terms)})
    arrays: Arrays = {}
    for field, name in _LEAF_COUNTS.items():
        leaves, counts = zip(*(getattr(each, field) for each in populations), strict=True)
        arrays[f"{name}_offsets"], arrays[f"{name}_leaves"] = _joined(leaves)
        arrays[f"{name}_counts"] = np.concatenate(counts)
    if regions := [each.region for each in populations if each.region]:
        arrays |= _encode_regions(regions)
        for name in _POINTS:
            arrays[f"{name}_offsets"], arrays[name] = _joined(
                [getattr(each, name) for each in populations]
            )
        arrays["trial_misses"] = np.array([each.trial_misses for each in populations], np.int64)
        arrays["extents"] = np.array([each.extent or _NO_EXTENT for each in populations], "f4")
    header: dict[str, Any] = {"terms": [each.model_dump() for each in terms], "classes": records}
    if names := {each.font: each.font_name for each in populations if each.font_name}:
        header["font_names"] = names
    return header, arrays | encode_real([each.real for each in populations])


def _encode_regions(regions: Sequence[Region]) -> Arrays:
    offsets, centres = _joined([each.centres for each in regions])
    return {
        "centre_offsets": offsets,
        "centre_points": centres,
        "centre_reaches": np.concatenate([each.reaches for each in regions]),
        "holding_offsets": offsets_of(np.concatenate([np.diff(each.offsets) for each in regions])),
        "holding_leaves": np.concatenate([each.leaves for each in regions]),
    }


def _joined(pieces: Sequence[NDArray[Any]]) -> tuple[NDArray[np.int64], NDArray[Any]]:
    return offsets_of([len(piece) for piece in pieces]), np.concatenate(pieces)


def read_header(meta: Mapping[str, Any]) -> Header:
    try:
        header = Header.model_validate(meta)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise damaged(f"its header is wrong at {place!r}") from None
    check_limit("max_classes", len(header.classes), "the number of classes in the tree")
    if any(record.terms >= len(header.terms) for record in header.classes):
        raise damaged("a class refers to terms that are not there")
    return header


def decode(
    header: Header, arrays: Arrays, leaf_count: int, *, has_gate: bool
) -> list[ClassPopulation]:
    """The inverse of `encode`. It refuses anything that lookup could not use safely."""
    count = len(header.classes)
    columns: dict[str, Sequence[Any]] = {
        field: _leaf_counts(arrays, name, count, leaf_count) for field, name in _LEAF_COUNTS.items()
    }
    if has_gate:
        columns["region"] = _regions(arrays, count, leaf_count)
        columns |= {name: _points(arrays, name, f"{name}_offsets", count) for name in _POINTS}
        columns["trial_misses"], columns["extent"] = _misses_and_extents(arrays, count)
    elif any(terms.rule == "gated" for terms in header.terms):
        raise damaged("its classes are gated, and it has no gate")
    columns["font_name"] = [header.font_names.get(record.font) for record in header.classes]
    columns["real"] = decode_real(arrays, count, leaf_count)
    for real, points in zip(columns["real"], columns.get("held_out_points", ()), strict=False):
        if real and len(points) != np.count_nonzero(real.held_leaves >= 0):
            raise damaged("its held-out glyphs do not fit their points")
    return [
        ClassPopulation(
            **vars(record) | {"terms": header.terms[record.terms]},
            **dict(zip(columns, own, strict=True)),
        )
        for record, *own in zip(header.classes, *columns.values(), strict=True)
    ]


def _pieces(array: NDArray[Any], offsets: NDArray[np.int64]) -> list[NDArray[Any]]:
    return [array[start:end] for start, end in pairwise(offsets.tolist())]


def _leaf_sets(
    arrays: Arrays, name: str, sets: int, leaf_count: int
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    dtypes = {f"{name}_offsets": np.int64, f"{name}_leaves": np.int32}
    offsets, leaves = typed_arrays(arrays, dtypes)
    if not (
        leaves.ndim == 1
        and are_offsets(offsets, sets, len(leaves))
        and np.all((leaves >= 0) & (leaves < leaf_count))
        and np.all(np.isin(np.flatnonzero(leaves[1:] <= leaves[:-1]) + 1, offsets))
    ):
        raise damaged(f"its {name} leaves are out of range or out of order")
    return offsets, leaves


def _leaf_counts(arrays: Arrays, name: str, classes: int, leaf_count: int) -> list[LeafCounts]:
    offsets, leaves = _leaf_sets(arrays, name, classes, leaf_count)
    (counts,) = typed_arrays(arrays, {f"{name}_counts": np.int64})
    if counts.shape != leaves.shape or not np.all((counts >= 0) & (counts <= _MOST_COUNT)):
        raise damaged(f"the counts of its {name} leaves are out of range")
    return list(map(LeafCounts, _pieces(leaves, offsets), _pieces(counts, offsets)))


def _points(arrays: Arrays, name: str, offsets_name: str, classes: int) -> list[NDArray[np.uint8]]:
    points, offsets = typed_arrays(arrays, {name: np.uint8, offsets_name: np.int64})
    if points.shape[1:] != (AXES,) or not are_offsets(offsets, classes, len(points)):
        raise damaged(f"its {name} do not fit its classes")
    return _pieces(points, offsets)


def _regions(arrays: Arrays, classes: int, leaf_count: int) -> list[Region]:
    centres = _points(arrays, "centre_points", "centre_offsets", classes)
    (reaches,), firsts = (
        typed_arrays(arrays, {"centre_reaches": np.int32}),
        arrays["centre_offsets"],
    )
    if reaches.shape != (firsts[-1],) or not np.all(
        (reaches >= REACH_UNIT) & (reaches <= BOUNDLESS)
    ):
        raise damaged("the reaches of its centres are out of range")
    offsets, leaves = _leaf_sets(arrays, "holding", len(reaches), leaf_count)
    held = np.sort(_pairs(offsets[firsts], leaves, leaf_count))
    kept = _pairs(arrays["kept_offsets"], arrays["kept_leaves"], leaf_count)
    if not np.array_equal(held[np.diff(held, prepend=-1) > 0], kept):
        raise damaged("its centres do not hold the leaves that their classes keep")
    own_offsets = [offsets[a : b + 1] - offsets[a] for a, b in pairwise(firsts.tolist())]
    pieces = centres, _pieces(reaches, firsts), own_offsets, _pieces(leaves, offsets[firsts])
    return list(map(Region, *pieces))


def _pairs(
    offsets: NDArray[np.int64], leaves: NDArray[np.int32], leaf_count: int
) -> NDArray[np.int64]:
    """One number for each pair of a class and a leaf."""
    return np.repeat(np.arange(len(offsets) - 1) * leaf_count, np.diff(offsets)) + leaves


def _misses_and_extents(arrays: Arrays, classes: int) -> tuple[list[int], list[Extent | None]]:
    misses, extents = typed_arrays(arrays, {"trial_misses": np.int64, "extents": np.float32})
    trials = np.diff(offsets_of(arrays["audited_counts"])[arrays["audited_offsets"]])
    if misses.shape != (classes,) or not np.all((misses >= 0) & (misses <= trials)):
        raise damaged("the misses of its trial are out of range")
    if extents.shape != (classes, len(_NO_EXTENT)) or not np.all(np.isfinite(extents)):
        raise damaged("its extents do not fit its classes")
    return misses.tolist(), [Extent(*row) if any(row) else None for row in extents.tolist()]
