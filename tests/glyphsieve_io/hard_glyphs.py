"""Glyphs as screens, cameras, pencils and pin printers make them."""

from functools import cache
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from defect_model.fonts.bundled import bundled_face


@cache
def _font(face, em):
    return ImageFont.truetype(BytesIO(bundled_face(face).data), em)


def coverage(text, em, margin=4, face="heros-regular"):
    """Anti-aliased, from 0 for paper to 1 for ink."""
    mask = _font(face, em).getmask(text)
    return np.pad(np.array(mask).reshape(mask.size[::-1]) / 255, margin)


def shaded(cover, ink=0, paper=255, grain=0.0, light=1.0, seed=0):
    noise = np.random.default_rng(seed).normal(0, grain, cover.shape)
    return np.clip(np.rint((paper + (ink - paper) * cover) * light + noise), 0, 255).astype("u1")


def shadow(shape, angle, depth=0.6, sharpness=6):
    """Light that falls by `depth` across a straight edge through the middle."""
    y, x = np.indices(shape)
    along = x * np.cos(angle) + y * np.sin(angle)
    along = (along - along.min()) / max(np.ptp(along), 1) - 0.5
    return 1 - depth / (1 + np.exp(-2 * sharpness * along))


def dotted(cover, pitch=6, size=4):
    """A round dot for each pixel that is mostly ink."""
    image = Image.new("L", (4 * pitch * cover.shape[1], 4 * pitch * cover.shape[0]))
    for y, x in 4 * pitch * np.argwhere(cover > 0.4):
        ImageDraw.Draw(image).ellipse([x, y, x + 4 * size - 1, y + 4 * size - 1], 255)
    return np.array(image.reduce(4)) / 255


def assorted(count, seed=0):
    """Images that between them take every step of preparation, and odd ones."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        symbol, margin = rng.choice(list("aegilmRW48.-%")), rng.integers(9)
        cover = coverage(symbol, int(rng.integers(9, 50)), margin)
        if index % 8 == 0:
            cover = dotted(coverage(symbol, 12, 1), *[(5, 3), (4, 3), (6, 5)][index % 3])
        elif index % 8 == 1:
            cover = rng.random(rng.integers(1, 20, 2)).round(rng.integers(2))
        ink, paper = rng.integers(256, size=2)
        if index % 3 == 0:
            ink, paper = sorted((ink, paper))
        light = shadow(cover.shape, rng.uniform(0, 7)) if index % 5 == 0 else 1
        grey = shaded(cover, ink, paper, rng.choice([0, 0, 2, 8]), light, index)
        if index % 7 == 0:
            grey[0, rng.integers(grey.shape[1])] = 0
        yield grey
