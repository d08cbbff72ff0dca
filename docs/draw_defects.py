"""Draw the pictures of the defect model, and write the tables in defects.md.

Run `python docs/draw_defects.py` after any change to a parameter or a preset.
"""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

import glyphsieve
from defect_model import Defects, Draw, FontSource
from defect_model.distributions import Distribution, Normal, Uniform
from defect_model.fonts import bundled_face
from defect_model.imaging.tones import TONE_PRESETS, TONES
from defect_model.parameters import BAIRD, PARAMETERS, PRINTING, TANGENTS, Parameter
from defect_model.presets import PRESETS

DOCS = Path(__file__).parent
GROUPS = {"scanner": BAIRD, "printing": PRINTING, "tangents": TANGENTS}
INK, TEXT, GHOST, PAPER = 0, 68, 204, 255
# Enough shades for smooth captions, in a PNG of four bits a pixel.
GREYS = range(0, 256, 17)
FONT = ImageFont.truetype(io.BytesIO(bundled_face("heros-regular").data), 15)

# A gallery varies one parameter of this scanner at a time.
PLAIN = dict.fromkeys((parameter.name for parameter in PARAMETERS), 0.0) | {
    **{"resolution": 300.0, "size": 10.0, "blur": 0.7, "threshold": 0.45},
    **{"x_scale": 1.0, "y_scale": 1.0},
}
SHOWN = {
    "resolution": (100, 150, 200, 300, 400),
    "size": (4, 6, 8, 10, 13),
    "blur": (0, 0.7, 1.2, 1.8, 2.5),
    "threshold": (0.1, 0.25, 0.45, 0.65, 0.85),
    "sensitivity": (0, 0.06, 0.125, 0.2, 0.3),
    "jitter": (0, 0.2, 0.5, 1, 1.5),
    "skew": (-15, -5, 0, 5, 15),
    "x_scale": (0.6, 0.85, 1, 1.15, 1.4),
    "y_scale": (0.6, 0.85, 1, 1.15, 1.3),
    "baseline": (-0.15, -0.06, 0, 0.06, 0.15),
    "kerning": (-4, -1, 0, 0.5, 4),
    "slant": (-20, -8, 0, 8, 20),
    "breaks": (0, 2, 4, 8, 12),
    "specks": (0, 1, 3, 6, 12),
    "slivers": (0, 0.5, 1, 1, 1),
    "trim": (0, 0.25, 0.5, 0.75, 1),
    "thickness": (-0.016, -0.008, 0, 0.015, 0.03),
}
# For the others, which are symmetric about zero.
SYMMETRIC = (-0.15, -0.07, 0, 0.07, 0.15)
ZOOM = 2
CELL, PEN = (48, 48), (9, 39)  # The width and height, and the pen's origin, in scanned pixels.
CAPTION_HEIGHT, GUTTER = 22, 40

PHRASE = "Hamburg&Façade@1994"
SAMPLE_FONTS = ("termes-regular", "heros-regular", "pagella-italic", "cursor-regular", "bonum-bold")
LINE_WIDTH, LINE_HEIGHT, LINE_BASE, LABEL_WIDTH = 760, 60, 44, 120
LOOKS = {
    "the default": {},
    'tones="scan"': {"tones": "scan"},
    'tones="photo"': {"tones": "photo"},
    'and defects="worn"': {"tones": "photo", "defects": "worn"},
    'framing="line"': {"framing": "line"},
    "grey=False": {"grey": False},
}
SIDE, IN_A_ROW, LOOK_WIDTH = 32, 12, 150

Presets = Mapping[str, Mapping[str, Distribution]]


def drawn(font: str, symbol: str, defects: Defects, index: int = 0) -> Draw:
    return FontSource(bundled_face(font), symbol, defects, seed=0).open().draw("docs", index, 1)


def stamp(page: NDArray[np.uint8], sample: Draw, x: int, y: int, shade: int = INK) -> None:
    """Put a sample's ink on the page, with its pen's origin at (x, y)."""
    rows, columns = np.nonzero(sample.image(0) == 0)
    rows += y - sample.parameters["origin_y"][0]
    columns += x - sample.parameters["origin_x"][0]
    inside = (rows >= 0) & (rows < page.shape[0]) & (columns >= 0) & (columns < page.shape[1])
    page[rows[inside], columns[inside]] = shade


def plain_but(**changes: float) -> Defects:
    values = PLAIN | changes
    tangents = {tangent.name: values.pop(tangent.name) for tangent in TANGENTS}
    return Defects.model_validate({**values, "tangents": tangents})


def strip(parameter: Parameter) -> Image.Image:
    """One parameter at five values, over the undisturbed glyph in grey."""
    values = SHOWN.get(parameter.name, SYMMETRIC)
    width, height = (ZOOM * side for side in CELL)
    picture = Image.new("L", (len(values) * width, height + 2 * CAPTION_HEIGHT), PAPER)
    pen = ImageDraw.Draw(picture)
    for index, value in enumerate(values):
        cell = np.full(CELL[::-1], PAPER, np.uint8)
        stamp(cell, drawn(SAMPLE_FONTS[0], "R", plain_but()), *PEN, GHOST)
        stamp(cell, drawn(SAMPLE_FONTS[0], "R", plain_but(**{parameter.name: value}), index), *PEN)
        zoomed = Image.fromarray(cell).resize((width, height), Image.Resampling.NEAREST)
        picture.paste(zoomed, (index * width, CAPTION_HEIGHT))
        pen.text(((index + 0.5) * width, CAPTION_HEIGHT + height), f"{value:g}", TEXT, FONT, "mt")
    pen.text((ZOOM * PEN[0], 4), f"{parameter.name} ({parameter.unit})", INK, FONT)
    return picture


def gallery(parameters: Sequence[Parameter]) -> Image.Image:
    strips = list(map(strip, parameters))
    width, height = strips[0].size
    picture = Image.new("L", (2 * width + GUTTER, height * ((len(strips) + 1) // 2)), PAPER)
    for number, each in enumerate(strips):
        picture.paste(each, (number % 2 * (width + GUTTER), number // 2 * height))
    return picture


def lines(rows: Sequence[tuple[str, str, Defects]]) -> Image.Image:
    """For each (label, font, defects), a line of independent samples."""
    page = np.full((LINE_HEIGHT * len(rows), LABEL_WIDTH + LINE_WIDTH), PAPER, np.uint8)
    pitch = LINE_WIDTH // len(PHRASE)
    for row, (_, font, defects) in enumerate(rows):
        for column, symbol in enumerate(PHRASE):
            sample = drawn(font, symbol, defects, row * len(PHRASE) + column)
            left = LABEL_WIDTH + column * pitch + (pitch - sample.image(0).shape[1]) // 2
            stamp(
                page, sample, left + sample.parameters["origin_x"][0], row * LINE_HEIGHT + LINE_BASE
            )
    picture = Image.fromarray(page)
    for row, (label, _, _) in enumerate(rows):
        ImageDraw.Draw(picture).text((8, row * LINE_HEIGHT + LINE_BASE), label, TEXT, FONT, "ls")
    return picture


def batches() -> Image.Image:
    """The same samples in each look, and then a clean line that `degrade` has scanned."""
    rows = {}
    for label, look in LOOKS.items():
        images, _ = glyphsieve.Samples(SAMPLE_FONTS, "aegkorRS258&", **look).batch(0, IN_A_ROW)
        rows[label] = np.hstack(images).repeat(ZOOM, axis=0).repeat(ZOOM, axis=1)
    width, height = ZOOM * SIDE * IN_A_ROW, ZOOM * SIDE
    line = Image.new("L", (width, height), PAPER)
    font = ImageFont.truetype(io.BytesIO(bundled_face(SAMPLE_FONTS[0]).data), 44)
    words = "Sphinx of black quartz, judge my vow"
    ImageDraw.Draw(line).text((width / 2, height / 2), words, INK, font, "mm")
    rows["degrade"] = glyphsieve.degrade(line, "worn", tones="scan", seed=1)
    picture = Image.new("L", (LOOK_WIDTH + width, height * len(rows)), PAPER)
    for number, (label, row) in enumerate(rows.items()):
        picture.paste(Image.fromarray(row), (LOOK_WIDTH, number * height))
        ImageDraw.Draw(picture).text((8, (number + 0.5) * height), label, TEXT, FONT, "lm")
    return picture


def save(picture: Image.Image, name: str) -> None:
    indexed = Image.fromarray(np.rint(np.asarray(picture) / GREYS.step).astype(np.uint8))
    indexed.putpalette([grey for grey in GREYS for _ in "RGB"])
    indexed.save(DOCS / "images" / f"{name}.png", optimize=True, bits=4)


def in_words(distribution: Distribution) -> str:
    if isinstance(distribution, Uniform):
        return "{:g} to {:g}".format(*distribution.uniform)
    if isinstance(distribution, Normal):
        return "{:g} ± {:g}".format(*distribution.normal)
    return f"{distribution:g}"


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    text = [f"| {' | '.join(cells)} |\n".replace("  ", " ") for cells in (head, *rows)]
    return "".join([text[0], "|---" * len(head) + "|\n", *text[1:]])


def parameter_table(parameters: Sequence[Parameter], presets: Presets) -> str:
    """A later preset's cell is empty where it has the value of the first."""
    rows = []
    for p in parameters:
        first, *others = (in_words(preset[p.name]) for preset in presets.values())
        meaning = f"{p.description.removesuffix('.')} ({p.unit})"
        rows.append([f"`{p.name}`", meaning, first, *("" if v == first else v for v in others)])
    return table(["Name", "Meaning", *(f"`{name}`" for name in presets)], rows)


def tables() -> dict[str, str]:
    defects = {name: Defects(preset=name).distributions() for name in PRESETS}
    found = {group: parameter_table(members, defects) for group, members in GROUPS.items()}
    return found | {"tones": parameter_table(TONES, TONE_PRESETS)}


def main() -> None:
    save(lines([(name, SAMPLE_FONTS[0], Defects(preset=name)) for name in PRESETS]), "presets")
    for group, parameters in GROUPS.items():
        save(gallery(parameters), group)
    batches().save(DOCS / "images" / "batches.png", optimize=True)
    page, made = DOCS / "defects.md", tables()
    marked = re.compile(r"(<!-- draw_defects\.py: (\w+) -->\n)(?:\|.*\n)*")
    text = marked.sub(lambda found: found[1] + made[found[2]], page.read_text("utf-8"))
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
