"""Grey 32 x 32 training images per CPU second, beside other ways to make them.

    python -m benchmarks.samples

Every row draws the 94 ASCII symbols of four faces on one core, and includes its set-up for each
class. Loading code is left out for all. The peers degrade a glyph that was drawn once at 32 x 32,
which is their fastest way. Augraphy needs the `bench` extra.
"""

import importlib.util
import io
import random
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

import glyphsieve
from benchmarks.generator import Maker, rates
from benchmarks.tables import print_headings, print_row
from defect_model.fonts import bundled_face, preset_alphabet

FONTS = ("termes-regular", "heros-regular", "cursor-regular", "pagella-italic")
SYMBOLS = preset_alphabet("ascii").symbols
SIDE, BATCH = 32, 256
# Images of each class in a round. A short training run takes more than ours does here.
OURS, PEERS, PIPELINE = 500, 15, 2
PLAIN, TONED = "Pillow + SciPy", "Pillow + SciPy, with tones and JPEG"

Grey = NDArray[np.uint8]
Degrader = Callable[[Grey], Grey]


def ours(tones: str, count: int) -> int:
    samples = glyphsieve.Samples(FONTS, SYMBOLS, shape=(SIDE, SIDE), tones=tones, count=count)
    return sum(len(samples.batch(start, BATCH)[0]) for start in range(0, len(samples), BATCH))


def clean_glyphs() -> Iterator[Grey]:
    for font_id in FONTS:
        font = ImageFont.truetype(io.BytesIO(bundled_face(font_id).data), SIDE)
        for symbol in SYMBOLS:
            left, top, right, bottom = font.getbbox(symbol)
            image = Image.new("L", (SIDE, SIDE), 255)
            corner = (SIDE - left - right) / 2, (SIDE - top - bottom) / 2
            ImageDraw.Draw(image).text(corner, symbol, 0, font)
            yield np.asarray(image)


def peer(degrade: Degrader, count: int) -> int:
    return sum(len([degrade(glyph) for _ in range(count)]) for glyph in clean_glyphs())


def pillow_and_scipy(*, toned: bool) -> Degrader:
    """An affine map, a blur and noise; if toned, also paper, ink, a ramp of light and JPEG."""
    rng, centre = np.random.default_rng(0), np.full(2, (SIDE - 1) / 2)
    ramp = np.linspace(0, 1, SIDE, dtype=np.float32)

    def degrade(glyph: Grey) -> Grey:
        skew, stretch, shift, blur = rng.uniform((-0.02, 0.8, -1, 0.3), (0.02, 1.2, 1, 1))
        matrix = np.array([[1, -skew], [skew, stretch]])
        offset = centre - matrix @ centre + shift
        moved = ndimage.affine_transform(glyph, matrix, offset, None, np.float32, 1, cval=255)
        grey = ndimage.gaussian_filter(moved, blur) + 8 * rng.standard_normal(moved.shape, "f")
        if not toned:
            return grey.clip(0, 255).astype(np.uint8)
        paper, ink, shadow, quality = rng.uniform((200, 0, 0, 60), (255, 100, 0.05, 100))
        grey = (ink + (paper - ink) / 255 * grey) * (1 - shadow * ramp)
        file = io.BytesIO()
        Image.fromarray(grey.clip(0, 255).astype(np.uint8)).save(file, "JPEG", quality=int(quality))
        return np.asarray(Image.open(file))

    return degrade


def augraphy() -> dict[str, tuple[Maker, int]]:
    """Its functions called directly, with OpenCV's blur, and a short pipeline as its guide has."""
    import augraphy as a
    import cv2

    cv2.setNumThreads(1)
    random.seed(0)
    place = a.Geometric(translation=(1, 1), rotate_range=(-1, 1))
    add_noise = a.SubtleNoise(subtle_range=20)
    pipeline = a.AugraphyPipeline(
        ink_phase=[a.InkBleed()],
        paper_phase=[a.NoiseTexturize()],
        post_phase=[a.Geometric(rotate_range=(-1, 1)), a.SubtleNoise(), a.Jpeg()],
    )

    def direct(glyph: Grey) -> Grey:
        moved = cv2.resize(place(glyph, force=True), (SIDE, SIDE))
        return add_noise(cv2.GaussianBlur(moved, (0, 0), random.uniform(0.3, 1)), force=True)

    def piped(glyph: Grey) -> Grey:
        return cv2.resize(pipeline(glyph), (SIDE, SIDE))

    return {
        "Augraphy's functions, called directly": (partial(peer, direct), PEERS),
        "An Augraphy pipeline of five steps": (partial(peer, piped), PIPELINE),
    }


def main() -> None:
    contenders: dict[str, tuple[Maker, int]] = {
        "`Samples`": (partial(ours, "plain"), OURS),
        '`Samples`, `tones="scan"`': (partial(ours, "scan"), OURS),
        PLAIN: (partial(peer, pillow_and_scipy(toned=False)), PEERS),
        TONED: (partial(peer, pillow_and_scipy(toned=True)), PEERS),
    }
    if importlib.util.find_spec("augraphy"):
        contenders |= augraphy()
    else:
        print("Augraphy is left out: install the `bench` extra.")
    found = rates(contenders)
    print_headings("Generator", "Images per CPU second", f"x {PLAIN}", "x the same with tones")
    for name, rate in found.items():
        print_row(name, f"{rate:,.0f}", f"{rate / found[PLAIN]:.1f}", f"{rate / found[TONED]:.1f}")


if __name__ == "__main__":
    main()
