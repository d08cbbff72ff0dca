"""Other ways to make degraded glyph images, each set up to run as fast as it plainly can.

Each does less than the defect model: none oversamples, jitters sensors or applies tangents.
"""

import io
import random
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from defect_model.fonts import Face

POINTS, RESOLUTION = 10, 300
_PAD = 3  # Room for blur and stretch.
_WORD_LENGTH = 20

Glyphs = Iterator[NDArray[np.generic]]


def _rendered(face: Face, symbols: Sequence[str]) -> Iterator[NDArray[np.uint8]]:
    """Each symbol, drawn once at the output size, with high ink."""
    font = ImageFont.truetype(io.BytesIO(face.data), POINTS * RESOLUTION / 72)
    for symbol in symbols:
        left, top, right, bottom = map(int, font.getbbox(symbol))
        image = Image.new("L", (right - left + 2 * _PAD, bottom - top + 2 * _PAD))
        ImageDraw.Draw(image).text((_PAD - left, _PAD - top), symbol, 255, font)
        yield np.asarray(image)


def pillow_and_scipy(face: Face, symbols: Sequence[str], count: int) -> Glyphs:
    """An affine map, a blur, noise and a threshold, with new parameters for each image."""
    rng = np.random.default_rng(0)
    for glyph in _rendered(face, symbols):
        ink, centre = glyph.astype(np.float32) / 255, (np.array(glyph.shape) - 1) / 2
        for skew, stretch, shift, blur, threshold in rng.uniform(
            (-0.02, 0.85, 0, 0.4, 0.2), (0.02, 1.15, 1, 1, 0.5), (count, 5)
        ):
            matrix = np.array([[1, -skew], [skew, stretch]])
            moved = ndimage.affine_transform(ink, matrix, centre - matrix @ centre + shift, order=1)
            noise = 0.05 * rng.standard_normal(ink.shape, np.float32)
            yield ndimage.gaussian_filter(moved, blur) + noise >= threshold


def augraphy(face: Face, symbols: Sequence[str], count: int) -> Glyphs:
    """The same steps by Augraphy's cheapest functions, without its far slower pipeline.

    It has no plain blur or threshold, so those come from OpenCV, which it is built on.
    """
    import cv2
    from augraphy import Geometric, SubtleNoise

    cv2.setNumThreads(1)
    random.seed(0)
    place = Geometric(scale=(0.85, 1.15), rotate_range=(-1, 1))
    add_noise = SubtleNoise(subtle_range=20)
    for glyph in _rendered(face, symbols):
        for _ in range(count):
            blurred = cv2.GaussianBlur(place(glyph, force=True), (0, 0), random.uniform(0.4, 1))
            yield add_noise(blurred, force=True) >= random.uniform(51, 128)


def text2image(face: Face, symbols: Sequence[str], count: int, folder: Path) -> Glyphs:
    """Tesseract's renderer on full pages with its default degradation, cropped by its boxes.

    A second call with the same folder finds the font cache made.
    """
    font_file = folder / "fonts" / "font.otf"
    if not font_file.exists():
        font_file.parent.mkdir()
        font_file.write_bytes(face.data)
    text = "".join(random.Random(0).sample(list(symbols) * count, len(symbols) * count))
    words = (text[start : start + _WORD_LENGTH] for start in range(0, len(text), _WORD_LENGTH))
    (folder / "text.txt").write_text(" ".join(words), "utf-8")
    options = {
        "text": folder / "text.txt",
        "outputbase": folder / "out",
        "font": face.family,
        "fonts_dir": font_file.parent,
        "fontconfig_tmpdir": folder,
        "ptsize": POINTS,
        "resolution": RESOLUTION,
        "leading": 0,
        "strip_unrenderable_words": "false",
    }
    command = ["text2image", *(f"--{name}={value}" for name, value in options.items())]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"text2image failed: {done.stderr}")
    return _cropped(folder / "out.tif", folder / "out.box")


def _cropped(tiff: Path, box_file: Path) -> Glyphs:
    with Image.open(tiff) as pages:
        page = np.asarray(pages)
        for line in box_file.read_text("utf-8").split("\n"):
            if not line or line[0].isspace():
                continue
            left, bottom, right, top, number = map(int, line.split(" ")[-5:])
            if number != pages.tell():
                pages.seek(number)
                page = np.asarray(pages)
            yield page[len(page) - top : len(page) - bottom, left:right]
