"""From a user's files to passages: pieces of image, each with the text that is printed in it."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from defect_model.datasets import split_names
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.files import Files, archive_files, folder_files, name_on_disk, path_of
from defect_model.datasets.layout_xml import Points, Zone
from defect_model.datasets.transcripts import (
    GROUND_TRUTH,
    Transcribed,
    cut_out,
    layout_pages,
    partners_on_disk,
    read_glyph_zones,
    text_pairs,
)
from glyphsieve_io import InputError, LimitError
from glyphsieve_io.files import read_file
from glyphsieve_io.images import IMAGE_SUFFIXES, Pages
from glyphsieve_lines.blobs import Grey
from glyphsieve_lines.sheets import dark_on_light

_LINE_NUMBER = re.compile(r"[-_ .]*(?:(?<![a-z])(?:line|l))?[-_ ]?\d+$", re.IGNORECASE)
# Lines whose names differ only in the last number are of one page, unless there are too many.
_MOST_LINES, _USUAL_LINES = 80, 30
_LONGEST_LINE = 200  # characters
_OUTLINE_MARGIN = 0.04  # Of a line's height, since outlines often shave its letters.
# Where a line has only its baseline: its share of the distance to the next, above and below.
_ABOVE, _BELOW = 0.8, 0.35
_LONE_PITCH = 0.04  # of the page's width


class Passage(NamedTuple):
    source: str  # the file with the text
    name: str  # of the line in that file, if it has many
    text: str
    group: str  # the page
    image: str
    number: int  # of the page in the image file
    grey: Grey  # with dark ink; empty if there is no image
    origin: tuple[int, int] = (0, 0)  # its left and top on that page
    turn: float = 0  # the angle of its baseline

    @property
    def is_test(self) -> bool:
        return split_names.is_test(*PurePosixPath(self.source).parent.parts)


@contextmanager
def opened(paths: Sequence[Path], encoding: str | None) -> Iterator[Files]:
    """Folders, zip archives and single files in one view. Either file of a pair stands for both."""
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file or folder {path}. Check the path.")
    inside = {path: folder_files(path, encoding) for path in paths if path.is_dir()}
    loose = [path for path in paths if path not in inside]
    for folder, files in inside.items():  # Transkribus keeps the images outside its XML's folder.
        if not any(name.suffix.lower() in IMAGE_SUFFIXES for name in files):
            loose += [each for each in folder.iterdir() if each.suffix.lower() == ".xml"]
    loose += [partner for path in loose for partner in partners_on_disk(path) or _text_of(path)]
    base = os.path.commonpath([os.path.dirname(os.path.abspath(p)) for p in (*inside, *loose)])  # noqa: PTH100, PTH120

    def name_of(path: Path) -> PurePosixPath:
        return path_of(name_on_disk(Path(os.path.relpath(path, base)), encoding))

    with ExitStack() as stack:
        for path in loose:
            if path.suffix.lower() == ".zip":
                with naming(path):
                    inside[path] = stack.enter_context(archive_files(read_file(path), encoding))
        found: Files = {name_of(path): partial(read_file, path) for path in loose}
        for path, files in inside.items():
            found |= {name_of(path) / name: read for name, read in files.items()}
        yield found


def _text_of(image: Path) -> list[Path]:
    text = image.with_suffix(".txt")
    return [text] if image.suffix.lower() in IMAGE_SUFFIXES and text.is_file() else []


def passages(files: Files, collector: Collector) -> Iterator[Passage]:
    """Pages whose glyphs have boxes already go straight to the collector."""
    taken = set()
    for page in layout_pages(files, collector):
        taken.add(page.image)
        with naming(page.path):
            if any(zone.text for zone in page.layout.glyphs):
                read_glyph_zones(page, files, collector)
                collector.warnings.append(f"{page.path}: Its glyph boxes are taken as they are.")
            else:
                yield from _of_layout(page, files, collector)
    pairs = text_pairs(files, GROUND_TRUTH, ".txt")
    is_truth = {path: path.name.lower().endswith(GROUND_TRUTH) for path in pairs}
    if lost := [path for path, image in pairs.items() if is_truth[path] and image is None]:
        collector.warnings.append(f"{len(lost):,} texts, such as {lost[0]}, have no image.")
    texts: dict[PurePosixPath, PurePosixPath] = {}
    for path, image in pairs.items():
        if image and image not in taken and (is_truth[path] or image not in texts):
            texts[image] = path
    stems = {image.parent / image.name.partition(".")[0] for image in (*texts, *taken) if image}
    images = (path for path in sorted(files) if path.suffix.lower() in IMAGE_SUFFIXES)
    if bare := [path for path in images if path.parent / path.name.partition(".")[0] not in stems]:
        collector.warnings.append(f"{len(bare):,} images, such as {bare[0]}, have no text.")
    groups = _pages_of_lines(list(texts.values()))
    for image, path in texts.items():
        with naming(path):
            text = collector.text(path, files[path]())
        yield from _of_pair(path, text, image, groups[path], files, collector)


def _of_pair(
    path: PurePosixPath,
    text: str,
    image: PurePosixPath,
    group: str,
    files: Files,
    collector: Collector,
) -> Iterator[Passage]:
    """The text of an image with several pages has a form feed between them."""
    try:
        with naming(image):
            pages = Pages(files[image]())
            parts = text.rstrip().split("\f") if len(pages) > 1 else [text]
            if len(parts) != len(pages):
                raise InputError(
                    f"It has {len(pages):,} pages and its text has {len(parts):,}. Part the text "
                    "by form feeds, or save each page on its own."
                )
            for number, part in enumerate(parts):
                grey = dark_on_light(pages[number], collector.polarity)
                collector.reserve_page(grey.size)
                if len(pages) > 1 or "\n" in part.strip() or len(part) > _LONGEST_LINE:
                    group = f"{image.with_suffix('')}{f':{number}' if number else ''}"
                yield Passage(str(path), "", part, group, str(image), number, grey)
    except LimitError:
        raise
    except InputError as error:  # One bad file among thousands should not cost the rest.
        collector.warnings.append(str(error))
        yield Passage(str(path), "", text, group, str(image), 0, np.zeros((0, 0), np.uint8))


def _pages_of_lines(paths: list[PurePosixPath]) -> dict[PurePosixPath, str]:
    """Bounds need the page of each line. Where names do not tell it, a run of lines stands in."""
    stems = {path: re.sub(r"(\.gt)?\.txt$", "", path.name, flags=re.IGNORECASE) for path in paths}
    alike = defaultdict(list)
    for path, stem in stems.items():
        alike[path.parent / _LINE_NUMBER.sub("", stem)].append(path)
    groups: dict[PurePosixPath, str] = {}
    for page, lines in alike.items():
        if len(lines) <= _MOST_LINES:
            groups |= dict.fromkeys(lines, str(page))
            continue
        lines.sort(key=lambda path: (len(path.name), path.name))
        for run in np.array_split(np.arange(len(lines)), round(len(lines) / _USUAL_LINES)):
            first, last = lines[run[0]], lines[run[-1]]
            name = f"{first.parent / stems[first]}-{stems[last]}"
            groups |= {lines[index]: name for index in run}
    return groups


def _of_layout(page: Transcribed, files: Files, collector: Collector) -> Iterator[Passage]:
    grey, layout = page.opened(files, collector)
    image = page.image or page.path
    for count, line in enumerate(layout.lines, 1):
        if not line.text:
            continue
        outline = line.outline
        if len(line.baseline) > 1 and (len(outline) < 3 or np.ptp(outline, axis=0).min() < 3):
            outline = _band(line, layout.lines, grey.shape[1])
        margin = round(_OUTLINE_MARGIN * np.ptp(outline, axis=0).min()) if len(outline) else 0
        crop, origin = cut_out(grey, outline, margin)
        collector.reserve_page(crop.size)
        across, down = line.baseline[-1] - line.baseline[0] if len(line.baseline) else (1, 0)
        yield Passage(
            *(str(page.path), line.name or f"line {count}", line.text),
            *(str(image.parent / page.group), str(image), page.number),
            *(crop, origin, math.atan2(down, across)),
        )


def _band(line: Zone, lines: list[Zone], page_width: int) -> Points:
    """An outline for a line that has none, by the distance to the nearest line over or under it."""
    x, y = line.baseline.mean(axis=0)
    others = [each.baseline for each in lines if len(each.baseline) > 1 and each is not line]
    distances = [
        abs(np.interp(x, *points[points[:, 0].argsort()].T) - y)
        for points in others
        if points[:, 0].min() <= x <= points[:, 0].max()
    ]
    pitch = min([_LONE_PITCH * page_width, *(each for each in distances if each > 3)])
    up = np.array([0, -pitch])
    return np.vstack([line.baseline + _ABOVE * up, line.baseline[::-1] - _BELOW * up])
