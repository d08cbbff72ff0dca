"""PAGE and ALTO: the transcribed lines and glyphs of a page, and where they lie."""

import re
from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_io.markup import parse_xml

#: Rows of (x, y). Those of an outline are the outermost pixels that belong to it.
Points = NDArray[np.float64]

_ROOT = re.compile(rb"<(\w+:)?(PcGts|alto)[\s>]")
_HEAD_BYTES = 1 << 16
_NO_POINTS: Points = np.zeros((0, 2))
_FARTHEST = 1e7  # Beyond any page, in any unit.
# Images are often scaled after they were transcribed. Rounding changes their shape by less.
_SHAPE_TOLERANCE = 0.02


class Zone(NamedTuple):
    """A line or a glyph. The points that the file does not give are empty."""

    name: str
    text: str
    outline: Points
    baseline: Points = _NO_POINTS


class LayoutPage(NamedTuple):
    image_name: str
    size: tuple[float, float] | None  # width and height, in the unit of the points
    lines: list[Zone]
    glyphs: list[Zone]

    def fitted(self, height: int, width: int) -> "LayoutPage":
        """The same page with its points in the pixels of an image of that size."""
        if self.size is None:
            return self
        scale = np.array([width, height]) / self.size
        if abs(scale[0] / scale[1] - 1) > _SHAPE_TOLERANCE:
            raise InputError(
                f"It describes a page of {self.size[0]:g} x {self.size[1]:g}, and the image is "
                f"{width} x {height} pixels. Give the very image that was transcribed."
            )

        def scaled(zones: list[Zone]) -> list[Zone]:
            return [Zone(z.name, z.text, z.outline * scale, z.baseline * scale) for z in zones]

        return LayoutPage(self.image_name, (width, height), scaled(self.lines), scaled(self.glyphs))


def parse_layout(data: bytes, encoding: str | None = None) -> list[LayoutPage]:
    """The pages of a PAGE or ALTO file of any version. Other XML, such as METS, has none."""
    if not _ROOT.search(data[:_HEAD_BYTES].replace(b"\0", b"")):
        return []
    root = parse_xml(data, encoding)
    if root.tag == "PcGts":
        return [_page(page) for page in root.findall("Page")]
    image_name = root.findtext("Description/sourceImageInformation/fileName", "").strip()
    in_pixels = root.findtext("Description/MeasurementUnit", "pixel").strip() == "pixel"
    return [_alto(page, image_name, in_pixels) for page in root.findall("Layout/Page")]


def _page(page: Element) -> LayoutPage:
    def zone(element: Element) -> Zone:
        outline, baseline = (_page_points(element.find(tag)) for tag in ("Coords", "Baseline"))
        return Zone(element.get("id", ""), _page_text(element), outline, baseline)

    lines, glyphs = ([*map(zone, page.iter(tag))] for tag in ("TextLine", "Glyph"))
    size = _size(page, "imageWidth", "imageHeight")
    return LayoutPage(page.get("imageFilename", ""), size, lines, glyphs)


def _page_text(element: Element) -> str:
    """Of several readings, that of the lowest index is the main one."""
    readings = sorted(element.findall("TextEquiv"), key=lambda e: _numbers(e.get("index", "0"))[:1])
    if readings and (text := readings[0].findtext("Unicode", "").strip()):
        return text
    if element.tag == "TextLine":
        return " ".join(map(_page_text, element.findall("Word"))).strip()
    return "".join(map(_page_text, element.findall("Glyph"))) if element.tag == "Word" else ""


def _page_points(element: Element | None) -> Points:
    if element is None:
        return _NO_POINTS
    # Until 2013, each point was an element.
    listed = (f"{point.get('x')},{point.get('y')}" for point in element.findall("Point"))
    return _points(element.get("points") or " ".join(listed))


def _alto(page: Element, image_name: str, in_pixels: bool) -> LayoutPage:
    size = _size(page, "WIDTH", "HEIGHT")
    if size is None and not in_pixels:
        raise InputError(
            "Its unit is not the pixel, and its Page has no WIDTH and HEIGHT. Add them."
        )
    lines = [
        Zone(line.get("ID", ""), _alto_text(line), _alto_outline(line), _alto_baseline(line))
        for line in page.iter("TextLine")
    ]
    glyphs = [
        Zone(glyph.get("ID", ""), glyph.get("CONTENT", "").strip(), _alto_outline(glyph))
        for glyph in page.iter("Glyph")
    ]
    return LayoutPage(image_name, size, lines, glyphs)


def _alto_text(line: Iterable[Element]) -> str:
    """Some writers leave <SP> out, so strings are always parted. A hyphen joins its word."""
    joints = {"String": " ", "HYP": ""}
    parts = (joints[part.tag] + part.get("CONTENT", "") for part in line if part.tag in joints)
    return "".join(parts).strip()


def _alto_outline(element: Element) -> Points:
    polygon = element.find("Shape/Polygon")
    if polygon is not None and len(points := _points(polygon.get("POINTS", ""))):
        return points
    box = _numbers(" ".join(element.get(key, "") for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT")))
    if len(box) != 4 or min(box[2:]) <= 0:
        return _NO_POINTS
    left, top, right, bottom = box[0], box[1], box[0] + box[2] - 1, box[1] + box[3] - 1
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)])


def _alto_baseline(line: Element) -> Points:
    """Before version 4.2 it was one height, which tells nothing that the box does not."""
    text = line.get("BASELINE", "")
    return _points(text) if len(_numbers(text)) > 1 else _NO_POINTS


def _size(page: Element, *names: str) -> tuple[float, float] | None:
    sides = _numbers(" ".join(page.get(name, "") for name in names))
    return (sides[0], sides[1]) if len(sides) == 2 and min(sides) >= 1 else None


def _points(text: str) -> Points:
    numbers = _numbers(text)
    if len(numbers) % 2:
        raise InputError(f"The points {text[:40]!r} are not pairs of x and y. Export it again.")
    return np.array(numbers, np.float64).reshape(-1, 2)


def _numbers(text: str) -> list[float]:
    problem = InputError(f"{text[:40]!r} is not a position on a page. Export it again.")
    try:
        numbers = [float(word) for word in re.findall(r"[^\s,()]+", text)]
    except ValueError:
        raise problem from None
    if not all(abs(number) < _FARTHEST for number in numbers):
        raise problem
    return numbers
