"""The tree file, and the same encoding for the populations of a shard. See docs/tree-file.md."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from glyphsieve_io import InputError
from glyphsieve_io.arrays import pack_arrays, unpack_arrays
from preclassifier.glyphs.features import FEATURES_VERSION
from preclassifier.population.records import ClassPopulation
from preclassifier.structure.structure import Structure, damaged
from preclassifier.tree.class_arrays import Arrays, decode, encode, read_header

FORMAT, VERSION = "glyphsieve-tree", 2
_SHARD_FORMAT = "glyphsieve-shard"
# What has no gate is still written as this version, which every release can read.
_WITHOUT_GATE = 1
_ID_DIGITS = 20


class Parts(NamedTuple):
    """All that a tree file holds."""

    structure: Structure
    populations: Sequence[ClassPopulation]
    warnings: Sequence[str]


def version_of(structure: Structure) -> int:
    return VERSION if structure.anchors else _WITHOUT_GATE


def tree_id(parts: Parts) -> str:
    """A hash of the content before compression, so it does not depend on the zlib in use."""
    return _hash(*_content(parts))


def write_tree(parts: Parts) -> bytes:
    return pack_arrays(*_content(parts))


def read_tree(data: bytes) -> tuple[Parts, str]:
    """The parts, and the id."""
    meta, arrays = unpack_arrays(data, FORMAT, VERSION)
    if meta.get("features") != FEATURES_VERSION:
        raise InputError(
            f"This tree uses version {meta.get('features')!r} of the features, and this "
            f"glyphsieve computes version {FEATURES_VERSION}. Upgrade glyphsieve."
        )
    structure, header = Structure.from_arrays(arrays), read_header(meta)
    if meta["version"] != version_of(structure):
        raise damaged(f"its arrays are not those of version {meta['version']}")
    populations = decode(header, arrays, structure.leaf_count, has_gate=bool(structure.anchors))
    return Parts(structure, populations, header.warnings), _hash(meta, arrays)


def pack_populations(populations: Sequence[ClassPopulation]) -> bytes:
    header, arrays = encode(populations)
    version = VERSION if populations[0].region else _WITHOUT_GATE
    return pack_arrays({"format": _SHARD_FORMAT, "version": version, **header}, arrays)


def unpack_populations(data: bytes) -> list[ClassPopulation]:
    meta, arrays = unpack_arrays(data, _SHARD_FORMAT, VERSION)
    has_gate = meta["version"] != _WITHOUT_GATE
    return decode(read_header(meta), arrays, np.iinfo(np.int32).max, has_gate=has_gate)


def _hash(meta: Mapping[str, Any], arrays: Arrays) -> str:
    digest = hashlib.sha256(json.dumps(meta, sort_keys=True).encode())
    for name, array in sorted(arrays.items()):
        digest.update(f"{name}{array.shape}".encode() + array.tobytes())
    return digest.hexdigest()[:_ID_DIGITS]


def _content(parts: Parts) -> tuple[dict[str, Any], Arrays]:
    header, arrays = encode(parts.populations)
    version = version_of(parts.structure)
    meta = {"format": FORMAT, "version": version, "features": FEATURES_VERSION, **header}
    if version != _WITHOUT_GATE:
        meta["warnings"] = list(parts.warnings)
    return meta, parts.structure.arrays() | arrays
