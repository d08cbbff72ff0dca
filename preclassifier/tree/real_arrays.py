"""The real glyphs of a tree's classes as arrays. A tree of fonts alone has none of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from preclassifier.population.records import RealGlyphs
from preclassifier.structure.anchors import are_offsets
from preclassifier.structure.structure import damaged, typed_arrays

_DTYPES = (np.uint64, np.int64, np.uint64, np.int32, np.int64, np.int64)
_NAMES = tuple(f"real_{field}" for field in RealGlyphs._fields)
_NOTHING = RealGlyphs._make(np.empty(0, dtype) for dtype in _DTYPES)
# More rows than any dataset has, and few enough that no sum overflows.
_MOST_ROWS = 2**32


def encode_real(classes: Sequence[RealGlyphs | None]) -> dict[str, NDArray[Any]]:
    arrays = {}
    if any(classes):
        columns = zip(*(each or _NOTHING for each in classes), strict=True)
        for name, pieces in zip(_NAMES, columns, strict=True):
            arrays[name] = np.concatenate(pieces)
            arrays[f"{name}_offsets"] = offsets_of([len(piece) for piece in pieces])
    return arrays


def decode_real(
    arrays: Mapping[str, NDArray[Any]], classes: int, leaf_count: int
) -> list[RealGlyphs | None]:
    if not arrays.keys() & set(_NAMES):
        return [None] * classes
    columns = []
    for name, dtype in zip(_NAMES, _DTYPES, strict=True):
        values, offsets = typed_arrays(arrays, {name: dtype, f"{name}_offsets": np.int64})
        if values.ndim != 1 or not are_offsets(offsets, classes, len(values)):
            raise damaged(f"its {name} do not fit its classes")
        columns.append(np.split(values, offsets[1:-1]))
    found = [each if len(each.built_prints) else None for each in map(RealGlyphs, *columns)]
    if not all(_is_sound(each, leaf_count) for each in found if each):
        raise damaged("the record of its real glyphs is out of range")
    return found


def _is_sound(real: RealGlyphs, leaf_count: int) -> bool:
    held: tuple[NDArray[Any], ...] = (
        real.held_prints,
        real.held_leaves,
        real.held_groups,
        real.held_copies,
    )
    return bool(
        len({each.shape for each in held}) == 1
        and len(real.built_rows) == 2
        and 0 <= real.built_rows[1] < real.built_rows[0] <= _MOST_ROWS
        and np.all(real.held_leaves < leaf_count)
        and np.all((real.held_copies > 0) & (real.held_copies <= _MOST_ROWS))
    )
