"""Draw the README's picture: python docs/draw_shortlists.py TREE.npz, with the default tree."""

import sys
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import glyphsieve
from defect_model.fonts import bundled_face

GLYPHS = [
    ("termes-regular", "e"),
    ("pagella-italic", "g"),
    ("heros-regular", "8"),
    ("cursor-regular", "l"),
    ("schola-regular", "ß"),
    ("termes-regular", "the"),
]
SIDE, ZOOM, CELL, TOP, LINE, MOST = 40, 3, 150, 10, 26, 5


def main() -> None:
    tree = glyphsieve.load(sys.argv[1])
    face = bundled_face("schola-regular").data
    large, small = (ImageFont.truetype(BytesIO(face), size) for size in (22, 15))
    picture = Image.new(
        "RGB", (CELL * len(GLYPHS), 2 * TOP + SIDE * ZOOM + LINE * (MOST + 1)), "white"
    )
    pen = ImageDraw.Draw(picture)
    for number, (font, symbol) in enumerate(GLYPHS):
        samples = glyphsieve.Samples(
            [font], [symbol], shape=(SIDE, SIDE), tones="scan", seed=number
        )
        image, _ = samples[0]
        (shortlist,) = tree.lookup([image])
        left, top = number * CELL + (CELL - SIDE * ZOOM) // 2, TOP + SIDE * ZOOM + LINE
        picture.paste(Image.fromarray(image.repeat(ZOOM, 0).repeat(ZOOM, 1)), (left, TOP))
        shown = [] if shortlist.unfamiliar else shortlist.symbols[:MOST]
        for row, (each, score) in enumerate(zip(shown, shortlist.scores, strict=False)):
            pen.text((left + 24, top + row * LINE), each, "black", large, "ms")
            pen.text((left + 106, top + row * LINE), f"{score:,}", "dimgray", small, "rs")
        if rest := len(shortlist.symbols) - len(shown):
            note = "unfamiliar" if shortlist.unfamiliar else f"and {rest} more"
            pen.text((left + 60, top + len(shown) * LINE), note, "firebrick", small, "ms")
    picture.save(Path(__file__).with_name("images") / "shortlists.png", optimize=True)


if __name__ == "__main__":
    main()
