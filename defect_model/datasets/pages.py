"""Glyphs cut from scanned pages by their box files."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from defect_model.datasets.boxes import Box, parse_boxes
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.files import Files, with_suffix
from defect_model.datasets.places import Place
from glyphsieve_io import InputError, decode_image, decode_text, to_grey
from glyphsieve_io.errors import blaming_input
from glyphsieve_io.images import IMAGE_SUFFIXES

Grey = NDArray[np.uint8]

#: Of several images with the name of a box file, a TIFF comes before what may be its preview.
PAGE_SUFFIXES = tuple(dict.fromkeys((".tif", ".tiff", *IMAGE_SUFFIXES)))
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# Box editors let a box stray this far over the edge. Further, and the image is the wrong one.
_OVERHANG = 4
_WHITE = 255
_POLARITY_STEP = 4


def read_pairs(files: Files, collector: Collector) -> set[PurePosixPath]:
    """Read every box file with the image of its name, and return the files that were used."""
    images: dict[str, PurePosixPath] = {}
    for suffix in PAGE_SUFFIXES:
        for path in with_suffix(files, suffix):
            images.setdefault(str(path.with_suffix("")), path)
    used = set()
    for box_path in with_suffix(files, ".box"):
        image_path = images.get(str(box_path.with_suffix("")))
        with naming(box_path):
            if image_path is None:
                raise InputError(f"Its page is missing. Give {box_path.stem}.tif or .png with it.")
            _read_pair(files, box_path, image_path, collector)
        used |= {box_path, image_path}
    return used


def _read_pair(
    files: Files, box_path: PurePosixPath, image_path: PurePosixPath, collector: Collector
) -> None:
    boxes = parse_boxes(decode_text(files[box_path](), "The file", collector.encoding))
    by_page: dict[int, list[Box]] = defaultdict(list)
    for box in boxes:
        if box.area:
            by_page[box.page].append(box)
    kept = sum(map(len, by_page.values()))
    if not boxes:
        collector.warnings.append(f"{box_path} holds no boxes.")
    elif kept < len(boxes):
        collector.warnings.append(f"{box_path}: {len(boxes) - kept:,} empty boxes are left out.")
    collector.reserve(kept, sum(box.area for box in boxes))
    for number, page in _pages(image_path, files[image_path](), sorted(by_page)):
        collector.reserve_page(page.size)
        if _is_light_ink(page, collector):
            page = _WHITE - page
        own = by_page[number]
        group = f"{box_path.stem}:{number}" if number else box_path.stem
        collector.add(
            [_crop(page, box) for box in own],
            [box.symbol for box in own],
            [group] * len(own),
            places=[Place(str(image_path), number, box[2:6], box.line) for box in own],
        )


def _pages(path: PurePosixPath, data: bytes, numbers: Iterable[int]) -> Iterator[tuple[int, Grey]]:
    tiff = None
    for number in numbers:
        missing = InputError(f"It has no page {number}. Pages are counted from 0; check the pair.")
        with naming(path.name), blaming_input("The image is damaged", "Save it again."):
            if data.startswith(_TIFF_MARKS):
                tiff = tiff or Image.open(io.BytesIO(data), formats=["TIFF"])
                try:
                    tiff.seek(number)
                except EOFError:
                    raise missing from None
                page = to_grey(tiff)
            elif number:
                raise missing
            else:
                page = decode_image(data)
        yield number, page


def _is_light_ink(page: Grey, collector: Collector) -> bool:
    """Most of a page is paper, so its middle shade lies nearer to the paper's end of the range."""
    if collector.polarity != "auto":
        return collector.polarity == "light"
    median = float(np.median(page[::_POLARITY_STEP, ::_POLARITY_STEP]))
    return 2 * median < int(page.min()) + int(page.max())


def _crop(page: Grey, box: Box) -> Grey:
    height, width = page.shape
    rows = slice(max(height - box.top, 0), max(height - box.bottom, 0))
    crop = page[rows, max(box.left, 0) : max(box.right, 0)]
    if (
        not crop.size
        or max(-box.left, -box.bottom, box.right - width, box.top - height) > _OVERHANG
    ):
        raise InputError(
            f"The box on line {box.line} lies outside the page of {width} x {height} pixels. "
            "Check that the boxes were made for this image, at this size."
        )
    return crop
