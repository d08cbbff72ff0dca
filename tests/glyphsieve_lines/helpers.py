"""Print whose every glyph is known, and the files that transcribers keep of it."""

import io
from functools import cache
from xml.sax.saxutils import escape, quoteattr

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from typer.testing import CliRunner

from defect_model.fonts import bundled_face
from service.cli import app

LINES = [
    "The quick brown dog jumps over a lazy cat,",
    "Oscar Zoss owes 1905 coins to Vera Cox.",
    "Some words were set with care and some",
    "were not, as the printer had to hurry home.",
]
EM, MARGIN, PITCH = 44, 40, 62


@cache
def _font(face, size):
    data = io.BytesIO(bundled_face(face).data)
    return ImageFont.truetype(data, size, layout_engine=ImageFont.Layout.BASIC)


def typeset(lines, face="termes-regular", tracking=1, size=EM):
    """The image, and the symbol and the box of each glyph."""
    font, pitch = _font(face, size), PITCH * size // EM
    width = max(font.getlength(line) + (max(tracking, 0) + 1) * len(line) for line in lines)
    image = Image.new("L", (int(width) + 2 * MARGIN, pitch * len(lines) + 2 * MARGIN), 255)
    glyphs = []
    for row, line in enumerate(lines):
        x, y = MARGIN, MARGIN + row * pitch
        for symbol in line:
            ImageDraw.Draw(image).text((x, y), symbol, 0, font)
            mask, (across, down) = font.getmask2(symbol)
            if box := mask.getbbox():
                glyphs.append((symbol, np.add(box, [x + across, y + down] * 2)))
            x += round(font.getlength(symbol)) + tracking
    return image, glyphs


def write_lines(folder, lines, name="{:04}", **options):
    folder.mkdir(parents=True, exist_ok=True)
    for number, line in enumerate(lines):
        typeset([line], **options)[0].save(folder / f"{name.format(number)}.png")
        (folder / f"{name.format(number)}.gt.txt").write_text(f"{line}\n", "utf-8")
    return folder


def _corners(left, top, right, bottom):
    return f"{left},{top} {right},{top} {right},{bottom} {left},{bottom}"


def _zones(lines, width):
    for row, line in enumerate(lines):
        top = MARGIN + row * PITCH
        baseline = top + _font("termes-regular", EM).getmetrics()[0]
        yield line, _corners(9, top, width - 9, top + PITCH), f"9,{baseline} {width - 9},{baseline}"


def page_xml(lines, size, image="page.png", glyphs=(), outlines=True):
    def text(content):
        return f"<TextEquiv><Unicode>{escape(content)}</Unicode></TextEquiv>"

    boxed = "".join(
        f'<Glyph><Coords points="{_corners(*box - [0, 0, 1, 1])}"/>{text(symbol)}</Glyph>'
        for symbol, box in glyphs
    )
    body = "".join(
        f'<TextLine id="l{row}">'
        + f'<Coords points="{outline}"/>' * outlines
        + f'<Baseline points="{baseline}"/><Word>{boxed * (row == 0)}</Word>{text(line)}</TextLine>'
        for row, (line, outline, baseline) in enumerate(_zones(lines, size[0]))
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">'
        f'<Page imageFilename="{image}" imageWidth="{size[0]}" imageHeight="{size[1]}">'
        f"<TextRegion>{body}</TextRegion></Page></PcGts>"
    )


def alto_xml(lines, size):
    body = "".join(
        f'<TextLine BASELINE="{baseline}"><Shape><Polygon POINTS="{outline}"/></Shape>'.replace(
            ",", " "
        )
        + f"<String CONTENT={quoteattr(line)}/></TextLine>"
        for line, outline, baseline in _zones(lines, size[0])
    )
    return (
        '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Description>'
        "<sourceImageInformation><fileName>page.png</fileName></sourceImageInformation>"
        f'</Description><Layout><Page WIDTH="{size[0]}" HEIGHT="{size[1]}">{body}</Page></Layout>'
        "</alto>"
    )


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
