"""Samples set in lines on pages of one font each, as Tesseract's pairs of TIFF and box files."""

import io
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple, TypeVar

import numpy as np
from PIL import Image, ImageOps

from defect_model.export.stream import ExportedSample, SampleStream
from defect_model.export.table import Create, Row, write_table

TABLE = "parameters.csv"
# A4 at 300 ppi. A page grows for a glyph that would not fit.
_PAGE_WIDTH, _PAGE_HEIGHT = 2480, 3508
_PAGE_MARGIN = 60
_GAP = 8
_PAPER = 255

Item = TypeVar("Item")
Line = list[ExportedSample]


class _Placed(NamedTuple):
    sample: ExportedSample
    left: int
    top: int


def write_pages(samples: SampleStream, create: Create) -> None:
    write_table(_saved(samples, create), TABLE, create)


def _saved(samples: SampleStream, create: Create) -> Iterator[Row]:
    for number, lines in enumerate(_pages(samples), start=1):
        name, placed = f"page-{number:06d}", list(_place(lines))
        page = _paint(placed)
        rows = [_row(each, page.height) for each in placed]
        boxes = "".join(_box_lines(rows, map(len, lines)))
        resolution = round(np.mean([each.sample.parameters["resolution"] for each in placed]))
        tiff = io.BytesIO()
        page.save(tiff, "TIFF", compression="group4", dpi=(resolution, resolution))
        for suffix, data in ((".tif", tiff.getvalue()), (".box", boxes.encode())):
            with create(name + suffix) as file:
                file.write(data)
        yield from ({"page": name, **row} for row in rows)


def _box_lines(rows: Iterable[Row], lengths: Iterable[int]) -> Iterator[str]:
    """Tesseract's `lstm.train` takes all the boxes up to one of a tab for one line of text."""
    remaining = iter(rows)
    for length in lengths:
        for row in islice(remaining, length):
            yield "{symbol} {left} {bottom} {right} {top} 0\n".format(**row)
        right, top = int(row["right"]), int(row["top"])
        yield f"\t {right} {top} {right + 1} {top + 1} 0\n"


def _pages(samples: SampleStream) -> Iterator[list[Line]]:
    for _, of_one_font in groupby(samples, lambda sample: sample.font):
        lines = _fill(of_one_font, lambda sample: sample.image.shape[1], _PAGE_WIDTH)
        yield from _fill(lines, lambda line: sum(_extents(line)), _PAGE_HEIGHT)


def _fill(items: Iterable[Item], size: Callable[[Item], int], side: int) -> Iterator[list[Item]]:
    """Runs of as many items as fit between the margins, and of at least one."""
    run: list[Item] = []
    used = 0
    for item in items:
        length = size(item)
        if run and used + length > side - 2 * _PAGE_MARGIN:
            yield run
            run, used = [], 0
        run.append(item)
        used += length + _GAP
    yield run


def _ascent(sample: ExportedSample) -> int:
    return math.floor(sample.parameters["origin_y"])


def _extents(line: Line) -> tuple[int, int]:
    """How far a line reaches above and below its baseline."""
    return max(map(_ascent, line)), max(len(sample.image) - _ascent(sample) for sample in line)


def _place(lines: list[Line]) -> Iterator[_Placed]:
    top = _PAGE_MARGIN
    for line in lines:
        left, (ascent, descent) = _PAGE_MARGIN, _extents(line)
        for sample in line:
            yield _Placed(sample, left, top + ascent - _ascent(sample))
            left += sample.image.shape[1] + _GAP
        top += ascent + descent + _GAP


def _paint(placed: list[_Placed]) -> Image.Image:
    height = max(top + sample.image.shape[0] for sample, _, top in placed) + _PAGE_MARGIN
    width = max(left + sample.image.shape[1] for sample, left, _ in placed) + _PAGE_MARGIN
    paper = np.ones((height, width), np.bool_)
    for (image, *_), left, top in placed:
        paper[top : top + image.shape[0], left : left + image.shape[1]] = image == _PAPER
    return Image.fromarray(paper)


def _row(placed: _Placed, page_height: int) -> Row:
    """A box is tight on the ink. It and the pen's origin are measured from the bottom left."""
    sample, x, y = placed.sample, placed.left, page_height - placed.top
    image = Image.fromarray(sample.image)
    left, top, right, bottom = ImageOps.invert(image).getbbox() or (0, 0, *image.size)
    drawn = sample.parameters
    return {
        "symbol": sample.symbol,
        "font": sample.font,
        **{"left": x + left, "bottom": y - bottom, "right": x + right, "top": y - top},
        **drawn,
        **{"origin_x": x + drawn["origin_x"], "origin_y": y - drawn["origin_y"]},
    }
