"""Pictures of the cuts, for a person to check: each glyph in a colour, over its label."""

import io
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from defect_model.fonts.bundled import bundled_face
from glyphsieve_io.files import check_writable, replace_file
from glyphsieve_lines.blobs import BOTTOM, LEFT, RIGHT, TOP, Boxes, Indexes, Mask
from glyphsieve_lines.cropping import Owners

# Placed glyphs take turns, and the rest are orange. Colour-blind eyes can tell the three apart.
_PLACED, _DOUBTFUL = ((0, 0, 0), (0, 114, 178)), (230, 110, 0)
_LEFT_OUT, _WHITE = (185, 185, 185), (255, 255, 255)
_X_PIXELS, _LABEL_PIXELS, _MARGIN = 20, 17, 6
_MOST_ZOOM, _TALLEST_PICTURE, _LONGEST_NAME = 3, 8000, 100


class Proof(NamedTuple):
    """The glyphs of one passage."""

    page: str
    x_height: float  # in pixels
    owners: Owners
    boxes: Boxes
    lines: Indexes
    labels: list[str]
    is_placed: Mask


class ProofFolder:
    """Gathers the lines of each page into one PNG file. `flush` writes the last."""

    def __init__(self, folder: Path) -> None:
        check_writable(folder / "page.png")
        self.folder, self.count = folder, 0
        self._page, self._strips = "", list[Image.Image]()
        face = io.BytesIO(bundled_face("dejavusans-regular").data)
        self._font = ImageFont.truetype(face, _LABEL_PIXELS)

    def add(self, proof: Proof) -> None:
        if proof.page != self._page or sum(s.height for s in self._strips) > _TALLEST_PICTURE:
            self.flush()
        self._page = proof.page
        colours = [_PLACED[i % 2] if ok else _DOUBTFUL for i, ok in enumerate(proof.is_placed)]
        palette = np.array([*colours, _LEFT_OUT, _WHITE], np.uint8)
        for line in np.unique(proof.lines):
            own = np.flatnonzero(proof.lines == line)
            boxes = proof.boxes[own]
            top, bottom = max(0, boxes[:, TOP].min() - 2), boxes[:, BOTTOM].max() + 2
            ink = Image.fromarray(palette[proof.owners[top:bottom]])
            zoom = min(_X_PIXELS / proof.x_height, _MOST_ZOOM)
            ink = ink.resize((int(ink.width * zoom) + 1, int(ink.height * zoom) + 1))
            size = ink.width + 2 * _MARGIN, ink.height + _LABEL_PIXELS + 3 * _MARGIN
            strip = Image.new("RGB", size, _WHITE)
            strip.paste(ink, (_MARGIN, _MARGIN))
            draw = ImageDraw.Draw(strip)
            for glyph, box in zip(own.tolist(), boxes.tolist(), strict=True):
                at = _MARGIN + zoom * (box[LEFT] + box[RIGHT]) / 2, strip.height - 1.5 * _MARGIN
                draw.text(at, proof.labels[glyph], colours[glyph], self._font, "ms")
            self._strips.append(strip)

    def flush(self) -> None:
        if not self._strips:
            return
        tops = np.cumsum([0, *(strip.height for strip in self._strips)]).tolist()
        picture = Image.new("RGB", (max(strip.width for strip in self._strips), tops[-1]), _WHITE)
        for strip, top in zip(self._strips, tops, strict=False):
            picture.paste(strip, (0, top))
        picture.save(data := io.BytesIO(), "PNG", compress_level=2)
        self._strips, self.count = [], self.count + 1
        name = re.sub(r"[^\w-]+", "_", self._page).encode()[-_LONGEST_NAME:].decode(errors="ignore")
        replace_file(self.folder / f"{self.count:04}-{name}.png", data.getvalue())
