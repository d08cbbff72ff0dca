"""Glyphs cut from scanned pages by their box files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets import split_names
from defect_model.datasets.box_fit import Placement, best_shift, on_page, place_boxes, upright_turn
from defect_model.datasets.boxes import Box, parse_boxes
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.files import Files, with_suffix
from defect_model.datasets.makebox import mend_boxes
from defect_model.datasets.places import Place
from glyphsieve_io import InputError
from glyphsieve_io.images import IMAGE_SUFFIXES, Pages
from glyphsieve_io.lighting import page_has_light_ink, page_ink, without_shadows
from glyphsieve_io.turns import TOP_TO_BOTTOM, UNTURNED, Rectangles, Turn

Grey = NDArray[np.uint8]

#: Of several images with the name of a box file, a TIFF comes before what may be its preview.
PAGE_SUFFIXES = tuple(dict.fromkeys((".tif", ".tiff", *IMAGE_SUFFIXES)))
# Box editors let a box stray this far over the edge. Further, and the image is the wrong one.
_OVERHANG = 4
_CHECK = "Check that the boxes were made for this image, at this size."
_LOOK = "Look at the glyphs with `glyphsieve info --sheet`."


def read_pairs(files: Files, collector: Collector) -> set[PurePosixPath]:
    """Read every box file with the image of its name, and return the files that were used."""
    images: dict[str, PurePosixPath] = {}
    for suffix in PAGE_SUFFIXES:
        for path in with_suffix(files, suffix):
            images.setdefault(str(path.with_suffix("")), path)
            images.setdefault(str(path), path)
    any_case = {name.casefold(): path for name, path in reversed(images.items())}
    used = set()
    for box_path in with_suffix(files, ".box"):
        name = str(box_path.with_suffix(""))
        image_path = images.get(name) or any_case.get(name.casefold())
        with naming(box_path):
            if image_path is None:
                raise InputError(f"Its page is missing. Give {box_path.stem}.tif or .png with it.")
            notes = _read_pair(files, box_path, image_path, collector)
            collector.warnings += [f"{box_path}: {note}" for note in dict.fromkeys(notes)]
        used |= {box_path, image_path}
    return used


def _read_pair(
    files: Files, box_path: PurePosixPath, image_path: PurePosixPath, collector: Collector
) -> Iterator[str]:
    """Yields what was left out or assumed."""
    boxes = parse_boxes(collector.text(box_path, files[box_path]()))
    by_page: dict[int, list[Box]] = defaultdict(list)
    for box in boxes:
        if box.area:
            by_page[box.page].append(box)
    kept = sum(map(len, by_page.values()))
    if kept < len(boxes):
        yield f"{len(boxes) - kept:,} empty boxes are left out."
    if not kept:
        yield "It holds no boxes."
        return
    collector.reserve(kept, sum(box.area for box in boxes))
    with naming(image_path.name):
        pages = Pages(files[image_path]())
        indices = _page_indices(pages, by_page, collector)
    if len(pages) > 1 and set(by_page) == {0}:
        yield f"Its boxes are all on the first of {len(pages):,} pages."
    turn, moved, lost = UNTURNED, 0, 0
    for number, index in indices.items():
        own = by_page[number]
        with naming(image_path.name):
            page = with_dark_ink(pages[index], collector)
        cut = _Cut(page, own, turn, pages.frames[index].turn.inverse)
        turn = cut.placement.turn
        yield from cut.notes()
        moved, lost = moved + int(cut.mended.moved.sum()), lost + int(cut.mended.lost.sum())
        own = [box for box, is_lost in zip(own, cut.mended.lost, strict=True) if not is_lost]
        collector.add(
            cut.crops(),
            [box.symbol for box in own],
            [f"{box_path.stem}:{number}" if number else box_path.stem] * len(own),
            [split_names.is_test(*box_path.parent.parts)] * len(own),
            [Place(str(image_path), number, box.sides, box.line) for box in own],
            folder=box_path.parent,
        )
    if moved or lost:
        yield (
            "Some boxes overlap or miss their glyphs, as those of `tesseract makebox` do. "
            f"{moved:,} are moved to their own ink, and {lost:,} are left out, since theirs "
            f"touches a neighbour's or is in doubt. {_LOOK}"
        )


def _page_indices(
    pages: Pages, by_page: dict[int, list[Box]], collector: Collector
) -> dict[int, int]:
    """The page that each number means. Tesseract counts a TIFF's thumbnails, and people do not."""
    numbers = sorted(by_page)
    by_frame = {frame.number: index for index, frame in enumerate(pages.frames)}
    counts = [
        {number: count[number] for number in numbers}
        for count in (by_frame, dict(enumerate(range(len(pages)))))
        if count.keys() >= by_page.keys()
    ]
    if not counts:
        missing = next((n for n in numbers if n not in by_frame and n >= len(pages)), numbers[-1])
        raise InputError(f"It has no page {missing}. Pages are counted from 0; check the pair.")
    if counts[0] == counts[-1]:
        return counts[0]
    number = next(number for number in numbers if counts[0][number] != counts[1][number])

    def fit(count: dict[int, int]) -> float:
        ink = page_ink(with_dark_ink(pages[count[number]], collector)).view(np.bool_)
        return place_boxes(ink, _sides(by_page[number]), UNTURNED, UNTURNED).fit

    return max(counts, key=fit)


def with_dark_ink(page: Grey, collector: Collector) -> Grey:
    collector.reserve_page(page.size)
    is_light = collector.polarity == "light"
    if collector.polarity == "auto":
        is_light = page_has_light_ink(page)
    return ~page if is_light else page


def _sides(boxes: Sequence[Box]) -> Rectangles:
    return np.array([box.sides for box in boxes], np.int64)


class _Cut:
    """The boxes of one page, laid where they fit its ink."""

    def __init__(self, page: Grey, boxes: Sequence[Box], expected: Turn, as_stored: Turn) -> None:
        ink, symbols = page_ink(page).view(np.bool_), [box.symbol for box in boxes]
        self._as_stored = as_stored
        self.placement: Placement = place_boxes(ink, _sides(boxes), expected, as_stored)
        laid = on_page(_sides(boxes), self.placement.turn, page.shape)
        self._shift = best_shift(ink, laid) if self.placement.is_loose else (0, 0)
        laid += self._shift * 2
        _check_inside(laid, boxes, page.shape)
        self._upright = upright_turn(laid, symbols, page.shape, as_stored)
        self._page = self._upright.image(without_shadows(page))
        laid = self._upright.rectangles(laid, page.shape)
        self.mended = mend_boxes(self._upright.image(ink), laid, symbols)

    def crops(self) -> list[Grey]:
        kept = self.mended.boxes[~self.mended.lost].tolist()
        return [self._page[top:bottom, left:right] for left, top, right, bottom in kept]

    def notes(self) -> Iterator[str]:
        turn = self.placement.turn
        if any(self._shift):
            yield (
                "Its boxes fit once they are moved {} pixels right and {} down, as if the page was "
                "cropped or padded since, and are read so."
            ).format(*self._shift)
        if self.placement.is_poor and not any(self._shift):
            yield f"Its boxes do not fit the ink, from any corner. {_CHECK} {_LOOK}"
        elif turn == self._as_stored != UNTURNED:
            yield "Its boxes fit the pixels as stored, before the EXIF turn, and are read so."
        elif turn == TOP_TO_BOTTOM:
            yield "Its boxes fit with the origin at the top left, not the bottom, and are read so."
        elif turn != UNTURNED:
            yield "Its boxes fit the page only once that is turned or mirrored, and are read so."
        if self._upright not in (UNTURNED, turn):
            yield f"Its text lies on its side or upside down, so the glyphs are rotated. {_LOOK}"


def _check_inside(laid: Rectangles, boxes: Sequence[Box], shape: tuple[int, ...]) -> None:
    starts, ends, size = laid[:, :2], laid[:, 2:], np.array(shape[::-1])
    outside = (starts < -_OVERHANG) | (ends > size + _OVERHANG) | (starts >= size) | (ends <= 0)
    if outside.any():
        raise InputError(
            f"The box on line {boxes[outside.any(axis=1).argmax()].line} lies outside the page of "
            f"{size[0]} x {size[1]} pixels. {_CHECK}"
        )
