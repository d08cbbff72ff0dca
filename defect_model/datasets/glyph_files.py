"""One glyph in each image file, however it got its label."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.dataset import Dataset
from defect_model.datasets.files import Files
from defect_model.datasets.places import Place
from defect_model.datasets.shades import darkened
from glyphsieve_io import decode_image
from glyphsieve_io.bitmaps import Bitmaps


class GlyphFile(NamedTuple):
    path: PurePosixPath
    label: str
    is_test: bool
    group: str = ""
    #: In the table that lists it.
    line: int | None = None


def read_glyph_files(
    files: Files,
    glyphs: Sequence[GlyphFile],
    collector: Collector,
    pages_of: PurePosixPath | None = None,
) -> None:
    """`pages_of` is the table that lists the glyphs, if their groups are pages."""
    if not glyphs:
        return
    collector.reserve(len(glyphs), 0)
    images = []
    for glyph in glyphs:
        with naming(glyph.path):
            images.append(decode_image(files[glyph.path]()))
        collector.reserve(0, images[-1].size)
    greys, inverted, notes = darkened(Bitmaps.of(images), collector.polarity, is_array=False)
    collector.warnings += notes
    _, labels, is_test, groups, _ = zip(*glyphs, strict=True)
    places = [Place(str(glyph.path), line=glyph.line) for glyph in glyphs]
    dataset = Dataset.of_greys(greys, labels, groups, is_test, places)
    collector.add_dataset(replace(dataset, inverted=inverted), labels, pages_of)
