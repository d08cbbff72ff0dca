"""The tree file, and the same encoding for the populations of a shard. See docs/tree-file.md."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from glyphsieve_io import InputError
from glyphsieve_io.arrays import pack_arrays, unpack_arrays
from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.limits import check_limit
from preclassifier.glyphs.features import FEATURES_VERSION
from preclassifier.population.records import ClassPopulation, LeafCounts, Terms
from preclassifier.structure.structure import Structure, damaged, typed_arrays

FORMAT, VERSION = "glyphsieve-tree", 1
_SHARD_FORMAT, _SHARD_VERSION = "glyphsieve-shard", 1
_ID_DIGITS = 20
# The fields of a population that count samples by leaf, and how their arrays' names begin.
_LEAF_COUNTS = {"kept": "kept", "trial": "audited", "held_out": "held_out"}
# Counts this large are impossible, and their sums could overflow.
_MOST_COUNT = 2**40

Arrays = dict[str, NDArray[Any]]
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


class _Header(BaseModel):
    terms: list[Terms]
    classes: list[_Record] = Field(min_length=1)


def tree_id(structure: Structure, populations: Sequence[ClassPopulation]) -> str:
    """A hash of the content before compression, so it does not depend on the zlib in use."""
    return _hash(*_tree_content(structure, populations))


def write_tree(structure: Structure, populations: Sequence[ClassPopulation]) -> bytes:
    return pack_arrays(*_tree_content(structure, populations))


def read_tree(data: bytes) -> tuple[Structure, list[ClassPopulation], str]:
    """The structure, the populations and the id."""
    meta, arrays = unpack_arrays(data, FORMAT, VERSION)
    if meta.get("features") != FEATURES_VERSION:
        raise InputError(
            f"This tree uses version {meta.get('features')!r} of the features, and this "
            f"glyphsieve computes version {FEATURES_VERSION}. Upgrade glyphsieve."
        )
    structure = Structure.from_arrays(arrays)
    return structure, _decode(meta, arrays, structure.leaf_count), _hash(meta, arrays)


def pack_populations(populations: Sequence[ClassPopulation]) -> bytes:
    header, arrays = _encode(populations)
    return pack_arrays({"format": _SHARD_FORMAT, "version": _SHARD_VERSION, **header}, arrays)


def unpack_populations(data: bytes) -> list[ClassPopulation]:
    return _decode(*unpack_arrays(data, _SHARD_FORMAT, _SHARD_VERSION), np.iinfo(np.int32).max)


def _hash(meta: Mapping[str, Any], arrays: Arrays) -> str:
    digest = hashlib.sha256(json.dumps(meta, sort_keys=True).encode())
    for name, array in sorted(arrays.items()):
        digest.update(f"{name}{array.shape}".encode() + array.tobytes())
    return digest.hexdigest()[:_ID_DIGITS]


def _tree_content(
    structure: Structure, populations: Sequence[ClassPopulation]
) -> tuple[dict[str, Any], Arrays]:
    header, arrays = _encode(populations)
    meta = {"format": FORMAT, "version": VERSION, "features": FEATURES_VERSION, **header}
    return meta, structure.arrays() | arrays


def _encode(populations: Sequence[ClassPopulation]) -> tuple[dict[str, Any], Arrays]:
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
        arrays[f"{name}_offsets"] = offsets_of([len(own) for own in leaves])
        arrays[f"{name}_leaves"] = np.concatenate(leaves)
        arrays[f"{name}_counts"] = np.concatenate(counts)
    return {"terms": [each.model_dump() for each in terms], "classes": records}, arrays


def _decode(meta: Mapping[str, Any], arrays: Arrays, leaf_count: int) -> list[ClassPopulation]:
    try:
        header = _Header.model_validate(meta)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise damaged(f"its header is wrong at {place!r}") from None
    check_limit("max_classes", len(header.classes), "the number of classes in the tree")
    if any(record.terms >= len(header.terms) for record in header.classes):
        raise damaged("a class refers to terms that are not there")
    kept, trial, held_out = (
        _split(arrays, name, len(header.classes), leaf_count) for name in _LEAF_COUNTS.values()
    )
    return [
        ClassPopulation(
            **record.model_dump(exclude={"terms"}),
            terms=header.terms[record.terms],
            kept=kept[number],
            trial=trial[number],
            held_out=held_out[number],
        )
        for number, record in enumerate(header.classes)
    ]


def _split(arrays: Arrays, name: str, classes: int, leaf_count: int) -> list[LeafCounts]:
    dtypes = {f"{name}_offsets": np.int64, f"{name}_leaves": np.int32, f"{name}_counts": np.int64}
    offsets, leaves, counts = typed_arrays(arrays, dtypes)
    if not (
        offsets.shape == (classes + 1,)
        and leaves.shape == counts.shape == (offsets[-1],)
        and offsets[0] == 0
        and np.all(offsets[1:] >= offsets[:-1])
        and np.all((leaves >= 0) & (leaves < leaf_count) & (counts >= 0) & (counts <= _MOST_COUNT))
        and np.all(np.isin(np.flatnonzero(leaves[1:] <= leaves[:-1]) + 1, offsets))
    ):
        raise damaged(f"its {name} leaves are out of range or out of order")
    pieces = zip(np.split(leaves, offsets[1:-1]), np.split(counts, offsets[1:-1]), strict=True)
    return [LeafCounts(*piece) for piece in pieces]
