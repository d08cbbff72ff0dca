"""Readings as text, JSON, hOCR and ALTO. Each writer yields its document a page at a time."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, Literal, NamedTuple
from urllib.parse import quote

from glyphsieve_lines.results import Box, Glyph, Line, Reading, enclosing

Format = Literal["text", "json", "hocr", "alto"]

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r"}
)
_LONGEST_VARIANT = 3  # characters, by ALTO's schema
_HOCR_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml">
<head>
<title>glyphsieve</title>
<meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>
<meta name="ocr-system" content="glyphsieve"/>
<meta name="ocr-capabilities" content="ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrx_cinfo"/>
</head>
<body>
"""
_ALTO_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#" \
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" \
xsi:schemaLocation="http://www.loc.gov/standards/alto/ns-v4# \
http://www.loc.gov/standards/alto/v4/alto-4-2.xsd">
<Description>
<MeasurementUnit>pixel</MeasurementUnit>
{}</Description>
<Layout>
"""


class Page(NamedTuple):
    file: str
    number: int  # within the file, from 0
    reading: Reading


def document(pages: Iterable[Page], form: Format, files: Sequence[str]) -> Iterator[str]:
    """Nothing is yielded until the first page is read, so a bad file leaves no torso."""
    separator = {"text": "\f", "json": ", "}.get(form, "")
    source = "<sourceImageInformation><fileName>{}</fileName></sourceImageInformation>\n"
    head, tail = {
        "text": ("", ""),
        "json": ('{"results": [', "]}\n"),
        "hocr": (_HOCR_HEAD, "</body>\n</html>\n"),
        # ALTO has a place for the name of one image only.
        "alto": (
            _ALTO_HEAD.format(source.format(_escaped(files[0])) if len(files) == 1 else ""),
            "</Layout>\n</alto>\n",
        ),
    }[form]
    for count, page in enumerate(pages, 1):
        yield (head if count == 1 else separator) + "".join(_WRITERS[form](page, count))
    yield tail


def _text(page: Page, count: int) -> Iterator[str]:
    return (line.text + "\n" for line in page.reading.lines)


def _json(page: Page, count: int) -> Iterator[str]:
    def glyph(each: Glyph) -> dict[str, Any]:
        return each._asdict() | {"alternatives": [other._asdict() for other in each.alternatives]}

    def line(each: Line) -> dict[str, Any]:
        words = [
            {"text": word.text, "box": word.box, "glyphs": [*map(glyph, word.glyphs)]}
            for word in each.words
        ]
        return {"text": each.text, "box": each.box, "words": words}

    reading = page.reading
    size = {"width": reading.width, "height": reading.height}
    content = {
        "text": reading.text,
        "warnings": reading.warnings,
        "lines": [*map(line, reading.lines)],
    }
    yield json.dumps({"file": page.file, "page": page.number, **size, **content})


def _hocr(page: Page, count: int) -> Iterator[str]:
    """Alternatives are attributes: as the standard's <del>, most tools would take them for text."""

    def bbox(box: Box) -> str:
        return " ".join(map(str, box))

    reading = page.reading
    # A property ends at a semicolon or a quote, and hOCR has no escape but that of URLs.
    name = re.sub(r'[";\\\n\r]', lambda found: quote(found[0]), page.file)
    title = f'image "{name}"; bbox 0 0 {reading.width} {reading.height}; ppageno {count - 1}'
    yield f'<div class="ocr_page" id="page_{count}" title="{_escaped(title)}">\n'
    if reading.lines:
        title = f"bbox {bbox(enclosing(line.box for line in reading.lines))}"
        yield f'<div class="ocr_carea" title="{title}"><p class="ocr_par" title="{title}">\n'
    for row, line in enumerate(reading.lines, 1):
        yield f'<span class="ocr_line" id="line_{count}_{row}" title="bbox {bbox(line.box)}">'
        for place, word in enumerate(line.words, 1):
            title = f"bbox {bbox(word.box)}; x_wconf {round(100 * word.confidence)}"
            yield " " * (place > 1)
            yield f'<span class="ocrx_word" id="word_{count}_{row}_{place}" title="{title}">'
            for glyph in word.glyphs:
                others = _escaped(json.dumps(glyph.alternatives, ensure_ascii=False))
                yield (
                    f'<span class="ocrx_cinfo" title="x_bboxes {bbox(glyph.box)}; '
                    f'x_confs {100 * glyph.confidence:.1f}" data-score="{glyph.score}" '
                    f'data-alternatives="{others}">{_escaped(glyph.symbol)}</span>'
                )
            yield "</span>"
        yield "</span>\n"
    yield "</p></div>\n</div>\n" if reading.lines else "</div>\n"


def _alto(page: Page, count: int) -> Iterator[str]:
    reading = page.reading
    size = f'WIDTH="{reading.width}" HEIGHT="{reading.height}"'
    yield f'<Page ID="page_{count}" PHYSICAL_IMG_NR="{count}" {size}>\n'
    yield f'<PrintSpace HPOS="0" VPOS="0" {size}>\n'
    if reading.lines:
        block = enclosing(line.box for line in reading.lines)
        yield f'<TextBlock ID="block_{count}" {_position(block)}>\n'
    for row, line in enumerate(reading.lines, 1):
        yield f'<TextLine ID="line_{count}_{row}" {_position(line.box)}>\n'
        for place, word in enumerate(line.words, 1):
            yield "<SP/>\n" * (place > 1)
            yield f'<String ID="word_{count}_{row}_{place}" {_position(word.box)} '
            yield f'CONTENT="{_escaped(word.text)}" WC="{word.confidence}">\n'
            yield from chain.from_iterable(map(_alto_glyphs, word.glyphs))
            yield "</String>\n"
        yield "</TextLine>\n"
    yield "</TextBlock>\n" * bool(reading.lines) + "</PrintSpace>\n</Page>\n"


def _alto_glyphs(glyph: Glyph) -> Iterator[str]:
    """A Glyph holds one character. The letters of a ligature share its box out; marks lie in it."""
    left, top, right, bottom = glyph.box
    letters = max(1, sum(not unicodedata.combining(each) for each in glyph.symbol))
    variants = "".join(
        f'<Variant CONTENT="{_escaped(other.symbol)}" VC="{other.confidence}"/>'
        for other in glyph.alternatives
        if len(other.symbol) <= _LONGEST_VARIANT
    )
    seen = 0
    for character in glyph.symbol:
        seen = max(1, seen + (not unicodedata.combining(character)))
        start, end = (left + (right - left) * each // letters for each in (seen - 1, seen))
        yield f'<Glyph {_position((start, top, end, bottom))} CONTENT="{_escaped(character)}" '
        yield f'GC="{glyph.confidence}">{variants}</Glyph>\n'
        variants = ""


def _position(box: Box) -> str:
    left, top, right, bottom = box
    return f'HPOS="{left}" VPOS="{top}" WIDTH="{right - left}" HEIGHT="{bottom - top}"'


def _escaped(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text).translate(_ESCAPES)


_WRITERS: dict[str, Callable[[Page, int], Iterator[str]]] = {
    "text": _text,
    "json": _json,
    "hocr": _hocr,
    "alto": _alto,
}
