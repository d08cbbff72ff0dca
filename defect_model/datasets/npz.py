"""Datasets as .npz files: those that people make with NumPy, and our own stored form."""

import math
from dataclasses import replace
from functools import cache
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets import split_names
from defect_model.datasets.collector import Collector
from defect_model.datasets.dataset import MARKS, Dataset, check_size, text_column
from defect_model.datasets.labels import label_warnings, whole_number
from defect_model.datasets.places import Places
from defect_model.datasets.shades import darkened
from glyphsieve_io import InputError, pack_arrays, read_npz, unpack_arrays
from glyphsieve_io.bitmaps import Bitmaps, Polarity, offsets_of
from glyphsieve_io.errors import blaming_input
from glyphsieve_io.images import merge_channels
from glyphsieve_io.levels import scale_of
from glyphsieve_io.shapes import stack_channels_last

FORMAT = "glyphsieve-dataset"
VERSION = 1

Arrays = dict[str, NDArray[Any]]

_RAGGED = ("pixels", "offsets", "heights", "widths")
_GROUP_NAMES = ("group", "writer", "page")
_LAYOUTS = (
    "Save `labels` with either `images` (count, height, width) or `pixels`, `offsets`, "
    "`heights` and `widths`."
)
_OTHER_NAMES = {
    "images": ("x", "imgs", "data", "arr_0"),
    "labels": ("y", "label", "target", "targets", "arr_1"),
    "classes": ("class_names", "target_names", "symbols"),
}
_SPLITS = ("train", "val", "valid", "validation", "test")
_NAMES_IN_SPLITS = (("x_{}", "y_{}"), ("{}_x", "{}_y"), ("{}_images", "{}_labels"))
_LAST_CODE_POINT = 0x10FFFF


def dataset_to_bytes(dataset: Dataset) -> bytes:
    """The stored form: the ragged layout with high ink, a format name and a version."""
    greys = dataset.greys
    arrays: Arrays = {
        "pixels": ~greys.pixels,
        "offsets": greys.offsets,
        "heights": greys.heights,
        "widths": greys.widths,
        "labels": dataset.labels,
        "group": dataset.groups,
        "is_test": dataset.is_test,
        **(dataset.places.arrays() if dataset.places else {}),
        **{name: getattr(dataset, name) for name in MARKS if getattr(dataset, name).any()},
    }
    return pack_arrays({"format": FORMAT, "version": VERSION}, arrays)


def dataset_from_bytes(data: bytes) -> Dataset:
    """The inverse of `dataset_to_bytes`. Nothing is read anew, so the id stays what it was."""
    arrays = unpack_arrays(data, FORMAT, VERSION)[1]
    if not arrays.keys() >= {*_RAGGED, "labels"} or arrays["pixels"].dtype != np.uint8:
        raise InputError("The dataset is damaged: it lacks some of its arrays. Fetch it again.")
    greys = replace(_ragged(arrays), pixels=~arrays["pixels"])
    count = len(greys)
    labels = _texts(arrays, "labels", count)
    dataset = Dataset.of_greys(greys, labels, *_groups_and_test_marks(arrays, count))
    marks: dict[str, Any] = {
        name: _column(arrays, name, count, "b") for name in MARKS if name in arrays
    }
    places = Places.from_arrays(arrays, count)
    return replace(dataset, labels=text_column(labels), places=places, **marks)


def read_npz_dataset(data: bytes, polarity: Polarity = "auto") -> Dataset:
    """Read either layout. `polarity` is the ink's shade; "auto" asks the images."""
    return _dataset(read_npz(data), data, polarity)


def read_npz_file(path: PurePosixPath, data: bytes, collector: Collector, *, is_test: bool) -> None:
    """`is_test` is what the file's name says, which counts if the file marks no rows itself."""
    arrays = read_npz(data)
    dataset = _dataset(arrays, data, collector.polarity)
    collector.reserve(len(dataset), len(dataset.greys.pixels))
    collector.warnings += [f"{path}: {warning}" for warning in dataset.warnings]
    dataset = replace(dataset, places=dataset.places or Places.rows_of(str(path), len(dataset)))
    if is_test and not dataset.is_test.any():
        dataset = replace(dataset, is_test=~dataset.is_test)
    collector.add_dataset(dataset, pages_of=path if _group_name(arrays) == "page" else None)


def _dataset(arrays: Arrays, data: bytes, polarity: Polarity) -> Dataset:
    if "meta" in arrays and b'"format":"glyphsieve' in arrays["meta"].tobytes():
        return dataset_from_bytes(data)
    arrays, assumed = _in_our_shapes(_under_our_names(arrays))
    greys, inverted, notes = darkened(_images(arrays), polarity, is_array=True)
    labels = _texts(arrays, "labels", len(greys))
    if all(whole_number(label) != label for label in set(labels)):  # Floats that were made text.
        labels = list(map(cache(whole_number), labels))
    if "classes" in arrays and arrays["labels"].dtype.kind in "iuf":
        names = dict(enumerate(_texts(arrays, "classes", arrays["classes"].size)))
        if arrays["classes"].dtype.kind in "US" and set(map(int, labels)) <= names.keys():
            labels = [names[int(label)] for label in labels]
    dataset = Dataset.of_greys(greys, labels, *_groups_and_test_marks(arrays, len(greys)))
    return replace(dataset, inverted=inverted, warnings=(*assumed, *notes, *label_warnings(labels)))


def _under_our_names(arrays: Arrays) -> Arrays:
    """Also as Keras, scikit-learn and a plain `savez(file, images, labels)` name them."""
    lower = {name.lower(): array for name, array in arrays.items()}
    if "labels" not in lower:
        lower |= _splits_joined(lower)
    found = {
        ours: next((lower[name] for name in (ours, *others) if name in lower), None)
        for ours, others in _OTHER_NAMES.items()
    }
    if "images" not in lower and lower.keys() >= set(_RAGGED):
        del found["images"]
    if found["labels"] is None:
        return arrays
    return lower | {name: array for name, array in found.items() if array is not None}


def _splits_joined(arrays: Arrays) -> Arrays:
    parts = [
        (arrays[images.format(split)], arrays[labels.format(split)], split == "test")
        for split in _SPLITS
        for images, labels in _NAMES_IN_SPLITS
        if images.format(split) in arrays and labels.format(split) in arrays
    ]
    if not parts:
        return {}
    stacks, columns, marks = zip(*parts, strict=True)
    with blaming_input("The arrays for training and testing do not match", "Fix them."):
        if list(map(len, stacks)) != list(map(len, columns)):
            raise ValueError("a split has more images than labels, or fewer")
        return {
            "images": np.concatenate(stacks),
            "labels": np.concatenate(columns),
            "is_test": np.repeat(marks, list(map(len, stacks))),
        }


def _in_our_shapes(arrays: Arrays) -> tuple[Arrays, list[str]]:
    """Images that were flattened and labels that are one-hot, as networks take them."""
    images, labels = arrays.get("images", np.zeros(0)), arrays.get("labels", np.zeros(0))
    changed, notes = {}, []
    is_table = labels.ndim == 2 and labels.shape[1] > 1 and labels.dtype.kind in "buif"
    if is_table and ((labels == 1).sum(1) == 1).all() and np.count_nonzero(labels) == len(labels):
        changed["labels"] = labels.argmax(1)
    if images.ndim == 2 and (side := math.isqrt(images.shape[1])) ** 2 == images.shape[1] > 1:
        changed["images"] = images.reshape(len(images), side, side)
        notes.append(f"Each row of the images is taken for {side} x {side} pixels, row by row.")
    return arrays | changed, notes


def _images(arrays: Arrays) -> Bitmaps:
    has_images = "images" in arrays or all(name in arrays for name in _RAGGED)
    if not has_images or "labels" not in arrays:
        found = ", ".join(repr(name[:30]) for name in list(arrays)[:10]) or "no array"
        raise InputError(f"The .npz file is not a dataset: it holds {found}. {_LAYOUTS}")
    return _fixed(arrays["images"]) if "images" in arrays else _ragged(arrays)


def _fixed(images: NDArray[Any]) -> Bitmaps:
    if images.ndim < 3:
        raise InputError(f"The array `images` has the shape {images.shape}. {_LAYOUTS}")
    images = stack_channels_last(images)
    check_size(len(images), math.prod(images.shape[:3]))
    levels = _levels(images)
    if levels.ndim == 4:
        levels = np.array(list(map(merge_channels, levels)), np.uint8)
    heights, widths = (np.full(len(images), side, np.int64) for side in images.shape[1:3])
    return Bitmaps(levels.ravel(), offsets_of(heights * widths), heights, widths)


def _levels(pixels: NDArray[Any]) -> NDArray[np.uint8]:
    """One scale serves the whole file."""
    if pixels.dtype.kind not in "buif":
        raise InputError(f"The images have the type {pixels.dtype}. Save them as numbers.")
    return scale_of(pixels).levels(pixels)


def _ragged(arrays: Arrays) -> Bitmaps:
    pixels, *indices = (arrays[name] for name in _RAGGED)
    if pixels.ndim == 1 and all(a.ndim == 1 and a.dtype.kind in "iu" for a in indices):
        check_size(max(len(indices[0]) - 1, len(indices[1]), len(indices[2])), pixels.size)
        offsets, heights, widths = (array.astype(np.int64) for array in indices)
        if (
            len(heights) == len(widths)
            and all(((sides > 0) & (sides <= len(pixels))).all() for sides in (heights, widths))
            and (heights * widths <= len(pixels)).all()
            and np.array_equal(offsets, offsets_of(heights * widths))
            and offsets[-1] == len(pixels)
        ):
            return Bitmaps(_levels(pixels), offsets, heights, widths)
    raise InputError(
        "The arrays `pixels`, `offsets`, `heights` and `widths` do not fit together. Glyph i must "
        "be pixels[offsets[i]:offsets[i + 1]], of heights[i] x widths[i] values."
    )


def _group_name(arrays: Arrays) -> str | None:
    return next((name for name in _GROUP_NAMES if name in arrays), None)


def _groups_and_test_marks(arrays: Arrays, count: int) -> tuple[list[str], list[bool]]:
    group, is_test = _group_name(arrays), [False] * count
    if "is_test" in arrays:
        is_test = _column(arrays, "is_test", count, "biuf").astype(np.bool_).tolist()
    elif "split" in arrays and arrays["split"].dtype.kind in "US":
        is_test = list(map(cache(split_names.is_test), _texts(arrays, "split", count)))
    return _texts(arrays, group, count) if group else [""] * count, is_test


def _column(arrays: Arrays, name: str, count: int, kinds: str) -> NDArray[Any]:
    column = arrays[name]
    if column.shape not in ((count,), (count, 1)) or column.dtype.kind not in kinds:
        raise InputError(
            f"The array `{name}` has the shape {column.shape} and the type {column.dtype}. "
            f"Give one plain value for each of the {count:,} images."
        )
    return column.ravel()


def _texts(arrays: Arrays, name: str, count: int) -> list[str]:
    """Text as it is, bytes as UTF-8, and whole numbers as their digits."""
    column = _column(arrays, name, count, "USiuf")
    problem = InputError(f"The array `{name}` is neither Unicode text nor whole numbers. Fix it.")
    if column.dtype.kind == "U" and column.size and column.itemsize:
        code_points = column.view(np.dtype(np.uint32).newbyteorder(column.dtype.byteorder))
        if code_points.max() > _LAST_CODE_POINT:
            raise problem
    if column.dtype.kind == "f":
        if not (np.isfinite(column) & (column == np.rint(column))).all():
            raise problem
        return [str(int(value)) for value in column.tolist()]
    try:
        return [v.decode() if isinstance(v, bytes) else str(v) for v in column.tolist()]
    except UnicodeDecodeError:
        raise problem from None
