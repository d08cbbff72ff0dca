"""One small network, trained on `Samples` or on clean renders, and tested on real scans.

    python -m benchmarks.training DATA_DIR

The classes are the 62 ASCII letters and digits in the `broad` faces. Every run has the same
network, steps and framing, and sees no real glyph. Needs the `neural` extra.
"""

import argparse
import io
import string
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

import glyphsieve
from benchmarks.scans import reported_scans
from benchmarks.tables import print_headings, print_row
from defect_model.datasets import Dataset
from defect_model.fonts import FONT_PRESETS, bundled_face

FONTS, SYMBOLS = FONT_PRESETS["broad"], string.digits + string.ascii_letters
SIDE, BATCH, STEPS, PEAK_RATE = 32, 64, 1000, 4e-3
CHANNELS, HIDDEN = (1, 16, 32, 48), 128
RENDER_EM = 64
# A box that is cut to the ink hides size, so each of these groups counts as one answer.
ALIKE = ("cC", "oO0", "sS", "vV", "wW", "xX", "zZ", "lI")

Images = NDArray[np.uint8]
Batches = Callable[[int], tuple[Images, NDArray[np.int64]]]  # from the step's number
Weights = list[tuple[jax.Array, jax.Array]]


def generated(seed: int, **options: str) -> Batches:
    samples = glyphsieve.Samples(FONTS, SYMBOLS, seed=seed, **options)
    return lambda step: samples.batch(step * BATCH, BATCH)


def clean_renders(framer: glyphsieve.Samples) -> list[Image.Image]:
    """Each class in turn, symbols running fastest, framed as the real glyphs are."""
    renders = []
    for font_id in FONTS:
        font = ImageFont.truetype(io.BytesIO(bundled_face(font_id).data), RENDER_EM)
        for symbol in SYMBOLS:
            renders.append(Image.new("L", (2 * RENDER_EM, 2 * RENDER_EM), 255))
            ImageDraw.Draw(renders[-1]).text((RENDER_EM, RENDER_EM), symbol, 0, font, "mm")
    return [Image.fromarray(image) for image in framer.fit(renders)]


def augmented(seed: int, renders: list[Image.Image]) -> Batches:
    """Up to 5 degrees of rotation, 10 of shear, 15% of scale each way, and 2 pixels of shift."""
    rng, centre = np.random.default_rng(seed), np.full(2, SIDE / 2)

    def batch(_: int) -> tuple[Images, NDArray[np.int64]]:
        classes = rng.integers(len(renders), size=BATCH)
        turn, shear = np.radians(rng.uniform((-5, -10), (5, 10), (BATCH, 2))).T
        cos, sin, lean = np.cos(turn), np.sin(turn), np.tan(shear)
        matrices = np.array([[cos, cos * lean - sin], [sin, sin * lean + cos]]).transpose(2, 0, 1)
        matrices /= rng.uniform(0.85, 1.15, (BATCH, 1, 2))
        shifts = centre - matrices @ centre + rng.uniform(-2, 2, (BATCH, 2))
        affines = np.dstack([matrices, shifts]).reshape(BATCH, -1).tolist()
        images = [
            renders[each].transform(
                (SIDE, SIDE), Image.AFFINE, affine, Image.BILINEAR, fillcolor=255
            )
            for each, affine in zip(classes, affines, strict=True)
        ]
        return np.stack(images), classes % len(SYMBOLS)

    return batch


def logits(weights: Weights, images: Images) -> jax.Array:
    """Stretch each image's contrast, then three 3 x 3 convolutions of stride 2 and two layers."""
    x = images.astype(jnp.float32)[..., None]
    paper, ink = (f(x, axis=(1, 2, 3), keepdims=True) for f in (jnp.max, jnp.min))
    x = (paper - x) / (paper - ink + 1)
    for w, b in weights[:-2]:
        filters, layout = w.reshape(3, 3, x.shape[-1], -1), ("NHWC", "HWIO", "NHWC")
        x = jax.lax.conv_general_dilated(x, filters, (2, 2), "SAME", dimension_numbers=layout)
        x = jax.nn.relu(x + b)
    (w, b), (last_w, last_b) = weights[-2:]
    return jax.nn.relu(x.reshape(len(x), -1) @ w + b) @ last_w + last_b


OPTIMISER = optax.adam(optax.cosine_onecycle_schedule(STEPS, PEAK_RATE))


@jax.jit
def improve(
    weights: Weights, state: optax.OptState, images: Images, labels: NDArray[np.int64]
) -> tuple[Weights, optax.OptState]:
    def loss(weights: Weights) -> jax.Array:
        scores = logits(weights, images)
        return optax.softmax_cross_entropy_with_integer_labels(scores, labels).mean()

    updates, state = OPTIMISER.update(jax.grad(loss)(weights), state)
    return optax.apply_updates(weights, updates), state


def train(batches: Batches, seed: int) -> Weights:
    sizes = [(9 * a, b) for a, b in pairwise(CHANNELS)]
    sizes += [(CHANNELS[-1] * (SIDE // 8) ** 2, HIDDEN), (HIDDEN, len(SYMBOLS))]
    rng = np.random.default_rng(seed)
    weights = [(jnp.array(rng.normal(0, (2 / a) ** 0.5, (a, b))), jnp.zeros(b)) for a, b in sizes]
    state = OPTIMISER.init(weights)
    for step in range(STEPS):
        weights, state = improve(weights, state, *batches(step))
    return weights


def real_sets(data: Path) -> dict[str, Dataset]:
    """The parts that the defect presets were not developed on."""
    found = reported_scans(data)
    return {name: each.take(np.isin(each.labels, list(SYMBOLS))) for name, each in found.items()}


def error(weights: Weights, images: Images, labels: NDArray[np.str_]) -> float:
    answer = {symbol: group[0] for group in (*SYMBOLS, *ALIKE) for symbol in group}
    best = np.asarray(jax.jit(logits)(weights, images)).argmax(axis=1)
    wrong = [answer[SYMBOLS[b]] != answer[label] for b, label in zip(best, labels, strict=True)]
    return float(np.mean(wrong))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path, help="the folder of real scans")
    parser.add_argument("--seeds", type=int, default=2, help="networks to train for each row")
    arguments = parser.parse_args()
    framer = glyphsieve.Samples(FONTS[0], SYMBOLS[0])
    real = real_sets(arguments.data)
    tests = [(framer.fit(each.images(), "dark"), each.labels) for each in real.values()]
    renders = clean_renders(framer)
    supplies: dict[str, Callable[[int], Batches]] = {
        "Clean renders, affine augmentation": lambda seed: augmented(seed, renders),
        "`Samples`": generated,
        '`Samples`, `defects="worn"`, `tones="scan"`': partial(
            generated, defects="worn", tones="scan"
        ),
    }
    print_headings("Trained on", *(f"{name} ({len(each):,})" for name, each in real.items()))
    for name, supply in supplies.items():
        networks = [train(supply(seed), seed) for seed in range(arguments.seeds)]
        errors = 100 * np.array([[error(each, *test) for each in networks] for test in tests])
        print_row(name, *(" / ".join(f"{each:.1f}%" for each in e) for e in errors))


if __name__ == "__main__":
    main()
