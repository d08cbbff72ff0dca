"""Transcribed images: PAGE, ALTO and plain text files, each with the image that it tells of.

Those that give each glyph are a dataset as they stand. The rest must be aligned first.
"""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from operator import eq
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from defect_model.datasets import split_names
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.files import Files, path_of, with_suffix
from defect_model.datasets.labels import is_invisible, is_one_symbol, tidy_label
from defect_model.datasets.layout_xml import LayoutPage, Points, parse_layout
from defect_model.datasets.pages import PAGE_SUFFIXES, with_dark_ink
from defect_model.datasets.places import Place
from glyphsieve_io import InputError
from glyphsieve_io.files import read_file
from glyphsieve_io.images import Pages

Grey = NDArray[np.uint8]

GROUND_TRUTH = ".gt.txt"
# OCRopus and Calamari keep a line as x.nrm.png or x.bin.png, and its text as x.gt.txt.
_STAGES = ("", ".nrm", ".raw", ".bin")
_ALIGN = (
    "It transcribes whole lines, and gives no box for each glyph. Make a dataset of it with "
    "`glyphsieve align TREE.npz DATA --out GLYPHS.npz`."
)
_PAPER_QUANTILE = 0.8


class Transcribed(NamedTuple):
    """One page of a PAGE or ALTO file."""

    path: PurePosixPath
    image: PurePosixPath | None
    number: int  # of the page in the image file
    layout: LayoutPage

    def opened(self, files: Files, collector: Collector) -> tuple[Grey, LayoutPage]:
        """The page with dark ink, and the layout in its pixels."""
        if self.image is None:
            name = path_of(self.layout.image_name).name or f"{self.path.stem}.png"
            raise InputError(f"Its image is missing. Give {name} with it.")
        with naming(self.image.name):
            pages = Pages(files[self.image]())
            if self.number >= len(pages):
                raise InputError(f"It has no page {self.number + 1}. Give the whole file.")
            page = with_dark_ink(pages[self.number], collector)
        return page, self.layout.fitted(*page.shape)

    @property
    def group(self) -> str:
        stem = (self.image or self.path).stem
        return f"{stem}:{self.number}" if self.number else stem


def layout_pages(files: Files, collector: Collector) -> Iterator[Transcribed]:
    """Each image once, though Transkribus exports both formats. Glyph boxes win, then PAGE."""
    images: dict[str, list[PurePosixPath]] = defaultdict(list)
    for suffix in PAGE_SUFFIXES:
        for path in with_suffix(files, suffix):
            images[path.stem.lower()].append(path)
    rivals: dict[object, list[tuple[tuple[bool, bool], PurePosixPath]]] = defaultdict(list)

    def pages_of(path: PurePosixPath) -> Iterator[Transcribed]:
        with naming(path):
            layouts = parse_layout(files[path](), collector.encoding)
        for number, layout in enumerate(layouts):
            yield Transcribed(path, _image_of(path, layout, images), number, layout)

    # Files are parsed twice, so that only one is in memory at a time.
    for path in with_suffix(files, ".xml"):
        for page in pages_of(path):
            rank = not page.layout.glyphs, "alto" in path.as_posix().lower()
            if any(zone.text for zone in (*page.layout.glyphs, *page.layout.lines)):
                rivals[page.image or path, page.number].append((rank, path))
            else:
                collector.warnings.append(f"{path}: It holds no transcription, and is left out.")
    chosen = {key: min(each)[1] for key, each in rivals.items()}
    if twice := [each for each in rivals.values() if len(each) > 1]:
        collector.warnings.append(
            f"{len(twice):,} pages are transcribed in several files. One is read for each, such "
            f"as {min(twice[0])[1]}."
        )
    for path in sorted(set(chosen.values())):
        for page in pages_of(path):
            if chosen.get((page.image or path, page.number)) == path:
                yield page


def text_pairs(files: Files, *endings: str) -> dict[PurePosixPath, PurePosixPath | None]:
    """The image of each text file with one of these endings, or None."""
    by_name = {path.as_posix().lower(): path for path in files}
    pairs = {}
    for path in sorted(files):
        name = path.as_posix().lower()
        if ending := next(filter(name.endswith, endings), None):
            stem = name.removesuffix(ending)
            names = (stem + stage + suffix for stage in _STAGES for suffix in PAGE_SUFFIXES)
            beside = [stem] if stem.endswith(PAGE_SUFFIXES) else names
            pairs[path] = next(filter(None, map(by_name.get, beside)), None)
    return pairs


def partners_on_disk(path: Path) -> list[Path]:
    """The image of a transcription that was named alone, or the transcription of an image."""
    name = path.name.lower()
    if name.endswith(PAGE_SUFFIXES):
        stems = dict.fromkeys(path.stem.removesuffix(stage) for stage in _STAGES)
        found = [path.with_name(stem + end) for end in (GROUND_TRUTH, ".xml") for stem in stems]
    elif name.endswith(".txt"):
        stem = path.name[: -len(GROUND_TRUTH if name.endswith(GROUND_TRUTH) else ".txt")]
        found = [each for stage in _STAGES for each in _spellings(path.parent, stem + stage)]
    elif name.endswith(".xml"):
        with naming(path):
            stated = [path_of(page.image_name) for page in parse_layout(read_file(path))][:1]
        # No more of the stated path is followed than an image's name and its folder's.
        above, names = path.parent / "..", [each.parent.name for each in stated]
        folders = [path.parent, above]
        folders += [folder / each for folder in folders for each in names if each != ".."]
        stems = dict.fromkeys([*(each.stem for each in stated), path.stem] if stated else [])
        found = [each for stem in stems for folder in folders for each in _spellings(folder, stem)]
    else:
        found = []
    return next(([each] for each in found if os.path.isfile(each)), [])  # noqa: PTH113


def read_transcripts(files: Files, collector: Collector) -> set[PurePosixPath]:
    """Read the glyphs that are transcribed one by one, and refuse whole lines by name."""
    used: set[PurePosixPath] = set()
    lines: list[PurePosixPath] = []
    for page in layout_pages(files, collector):
        if any(zone.text for zone in page.layout.glyphs):
            with naming(page.path):
                read_glyph_zones(page, files, collector)
            used |= {page.path, page.image or page.path}
        else:
            lines.append(page.path)
    labels = {}
    for path, image in text_pairs(files, GROUND_TRUTH).items():
        if image and image not in used and image.with_suffix(".box") not in files:
            with naming(path):
                labels[path, image] = collector.text(path, files[path]()).strip()
    if all(is_one_symbol(label) or not label for label in labels.values()):
        for (path, image), label in labels.items():
            if label:
                with naming(image):
                    glyph = with_dark_ink(Pages(files[image]())[0], collector)
                collector.reserve(1, glyph.size)
                is_test = split_names.is_test(*image.parent.parts)
                collector.add([glyph], [label], None, [is_test], [Place(str(image))])
                used |= {path, image}
    else:
        lines += [path for (path, _), label in labels.items() if not is_one_symbol(label)]
    if lines and not collector.glyphs:
        with naming(lines[0]):
            raise InputError(_ALIGN)
    if lines:
        collector.warnings.append(f"{len(lines):,} files are left out, as {lines[0]} is. {_ALIGN}")
    return used


def read_glyph_zones(page: Transcribed, files: Files, collector: Collector) -> None:
    grey, layout = page.opened(files, collector)
    zones = [zone for zone in layout.glyphs if not is_invisible(zone.text)]
    crops, labels, places = [], [], []
    for zone in zones:
        crop, (left, top) = cut_out(grey, zone.outline, 0)
        if crop.size:
            collector.reserve(1, crop.size)
            box = left, top, left + crop.shape[1], top + crop.shape[0]
            with naming(zone.name):
                labels.append(tidy_label(zone.text))
            crops.append(crop)
            places.append(Place(str(page.image), page.number, box))
    if lost := len(zones) - len(crops):
        collector.warnings.append(f"{page.path}: {lost:,} glyphs have no box on the page.")
    is_test, count = split_names.is_test(*page.path.parent.parts), len(crops)
    folder = (page.image or page.path).parent
    collector.add(crops, labels, [page.group] * count, [is_test] * count, places, folder=folder)


def cut_out(page: Grey, outline: Points, margin: int) -> tuple[Grey, tuple[int, int]]:
    """What lies in a polygon or within a margin of it, on plain paper, and its left and top."""
    if not len(outline):
        return page[:0, :0], (0, 0)
    corners = np.rint(outline).astype(np.int64)
    left, top = np.maximum(corners.min(axis=0) - margin, 0).tolist()
    right, bottom = np.maximum(corners.max(axis=0) + margin + 1, 0).tolist()
    crop = page[top:bottom, left:right]
    if not crop.size or len(corners) < 3:
        return crop.copy(), (left, top)
    mask = Image.new("1", crop.shape[::-1])
    points = (corners - (left, top)).ravel().tolist()
    ImageDraw.Draw(mask).polygon(points, 1)
    ImageDraw.Draw(mask).line([*points, *points[:2]], 1, 2 * margin + 1)
    paper = np.uint8(np.quantile(crop, _PAPER_QUANTILE))
    return np.where(np.asarray(mask), crop, paper), (left, top)


def _image_of(
    path: PurePosixPath, layout: LayoutPage, images: dict[str, list[PurePosixPath]]
) -> PurePosixPath | None:
    """By the name that it states, or else its own. Of namesakes, the nearest in the folders."""
    stated = path_of(layout.image_name)
    stems = (stated.stem, path.stem, path.name.partition(".")[0])
    found = [image for stem in stems for image in images.get(stem.lower(), ())]

    def nearness(image: PurePosixPath) -> tuple[int, int]:
        return _shared(image.parent.parts, path.parts), _shared(
            image.parts[::-1], stated.parts[::-1]
        )

    return max(found, key=nearness, default=None)


def _shared(one: Sequence[str], other: Sequence[str]) -> int:
    return len([*takewhile(bool, map(eq, one, other))])


def _spellings(folder: Path, stem: str) -> Iterator[Path]:
    return (folder / (stem + case(end)) for end in PAGE_SUFFIXES for case in (str.lower, str.upper))
