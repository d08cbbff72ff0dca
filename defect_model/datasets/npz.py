"""Datasets as .npz files: those that people make with NumPy, and our own stored form."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.dataset import MARKS, Dataset, check_size
from defect_model.datasets.places import Places
from glyphsieve_io import InputError, pack_arrays, read_npz, unpack_arrays
from glyphsieve_io.bitmaps import MID_GREY, Bitmaps, Polarity, offsets_of

FORMAT = "glyphsieve-dataset"
VERSION = 1

Arrays = dict[str, NDArray[Any]]

_RAGGED = ("pixels", "offsets", "heights", "widths")
_GROUP_NAMES = ("group", "writer", "page")
_LAYOUTS = (
    "Save `labels` with either `images` (count, height, width) or `pixels`, `offsets`, "
    "`heights` and `widths`."
)
_WHITE, _WHITE_16_BIT = 255, 65535
# Ink is taken to be high unless this share of the border is high. Tight crops of heavy type have
# ink on under half of their border.
_PAPER_BORDER = 0.65
_POLARITY_SAMPLE = 500
_LAST_CODE_POINT = 0x10FFFF


def dataset_to_bytes(dataset: Dataset) -> bytes:
    """The stored form: the ragged layout with high ink, a format name and a version."""
    greys = dataset.greys
    arrays: Arrays = {
        "pixels": _WHITE - greys.pixels,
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
    """The inverse of `dataset_to_bytes`."""
    arrays = unpack_arrays(data, FORMAT, VERSION)[1]
    dataset = _labelled(_inverted(_images(arrays)), arrays)
    marks: dict[str, Any] = {
        name: _column(arrays, name, len(dataset), "b") for name in MARKS if name in arrays
    }
    return replace(dataset, places=Places.from_arrays(arrays, len(dataset)), **marks)


def read_npz_dataset(data: bytes, polarity: Polarity = "auto") -> Dataset:
    """Read either layout. `polarity` is the ink's shade; "auto" takes the border for paper."""
    arrays = read_npz(data)
    if "meta" in arrays and b'"format":"glyphsieve' in arrays["meta"].tobytes():
        return dataset_from_bytes(data)
    images = _images(arrays)
    ink_is_light = polarity == "light" or (polarity == "auto" and not _has_light_paper(images))
    dataset = _labelled(_inverted(images) if ink_is_light else images, arrays)
    return replace(dataset, inverted=np.array([ink_is_light]))


def _images(arrays: Arrays) -> Bitmaps:
    has_images = "images" in arrays or all(name in arrays for name in _RAGGED)
    if not has_images or "labels" not in arrays:
        found = ", ".join(repr(name[:30]) for name in list(arrays)[:10]) or "no array"
        raise InputError(f"The .npz file is not a dataset: it holds {found}. {_LAYOUTS}")
    return _fixed(arrays["images"]) if "images" in arrays else _ragged(arrays)


def _fixed(images: NDArray[Any]) -> Bitmaps:
    if images.ndim == 4 and 1 in (images.shape[1], images.shape[3]):
        images = images.squeeze(3 if images.shape[3] == 1 else 1)
    if images.ndim != 3 or 0 in images.shape[1:]:
        raise InputError(f"The array `images` has the shape {images.shape}. {_LAYOUTS}")
    check_size(len(images), images.size)
    heights, widths = (np.full(len(images), side, np.int64) for side in images.shape[1:])
    return Bitmaps(_to_8_bits(images.ravel()), offsets_of(heights * widths), heights, widths)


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
            return Bitmaps(_to_8_bits(pixels), offsets, heights, widths)
    raise InputError(
        "The arrays `pixels`, `offsets`, `heights` and `widths` do not fit together. Glyph i must "
        "be pixels[offsets[i]:offsets[i + 1]], of heights[i] x widths[i] values."
    )


def _to_8_bits(pixels: NDArray[Any]) -> NDArray[np.uint8]:
    """One scale for the whole file: 0 to 1, -1 to 1, 0 to 255 or 0 to 65,535."""
    if pixels.dtype.kind not in "buif":
        raise InputError(f"The images have the type {pixels.dtype}. Save them as numbers.")
    low, high = float(pixels.min(initial=0)), float(pixels.max(initial=0))
    if not (0 <= low <= high <= _WHITE_16_BIT or -1 <= low <= high <= 1):
        raise InputError(
            f"The images have values from {low:g} to {high:g}. Scale them to 0 to 255."
        )
    if pixels.dtype == np.uint8:
        return pixels * np.uint8(_WHITE) if high <= 1 else pixels
    least = -1 if low < 0 else 0
    most = next(white for white in (1, _WHITE, _WHITE_16_BIT) if high <= white)
    scaled = (pixels.astype(np.float32) - least) * np.float32(_WHITE / (most - least))
    levels: NDArray[np.uint8] = np.rint(scaled).astype(np.uint8)
    return levels


def _has_light_paper(images: Bitmaps) -> bool:
    step = max(1, len(images) // _POLARITY_SAMPLE)
    sample = [images[index] for index in range(0, len(images), step)]
    edges = [edge for image in sample for edge in (image[0], image[-1], image[:, 0], image[:, -1])]
    return bool(edges) and bool(np.mean(np.concatenate(edges) >= MID_GREY) >= _PAPER_BORDER)


def _inverted(images: Bitmaps) -> Bitmaps:
    return Bitmaps(_WHITE - images.pixels, images.offsets, images.heights, images.widths)


def _labelled(greys: Bitmaps, arrays: Arrays) -> Dataset:
    group = next((name for name in _GROUP_NAMES if name in arrays), None)
    is_test = None
    if "is_test" in arrays:
        is_test = _column(arrays, "is_test", len(greys), "biu").astype(np.bool_).tolist()
    groups = _texts(arrays, group, len(greys)) if group else None
    return Dataset.of_greys(greys, _texts(arrays, "labels", len(greys)), groups, is_test)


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
