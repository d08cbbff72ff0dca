"""Images that reach every branch of lookup, on which a port must agree with Python."""

import numpy as np
from PIL import Image
from scipy import ndimage


def odd_images():
    rng = np.random.default_rng(0)
    blob = np.pad(np.zeros((9, 7)), 2, constant_values=255)
    line = np.tile(blob, (1, 12))
    rows, columns = np.indices((41, 130))
    images = [
        *(np.full(shape, level) for shape in ((1, 1), (9, 9), (3, 200)) for level in (0, 128, 255)),
        *(line[:, : 11 * count] for count in (5, 6, 7)),
        line,
        np.tile(blob, (7, 7)),
        np.tile(blob, (6, 8)),
        np.pad(blob, 300, constant_values=255),
        (rows + columns) % 2 * 255,  # the most runs that an image can have
        np.where(columns % 2, 255, 0),
        np.where(abs(rows - columns) < 2, 0, 255),
        np.where(abs(rows + columns - 40) < 1, 0, 255),
        np.where(np.hypot(*np.ogrid[-600:600, -500:500]) % 400 < 250, 0, 255),
        np.zeros((2, 65535)),
        np.zeros((65535, 1)),
        np.pad(np.full((1, 60000), 255), ((0, 0), (900, 700))),
    ]
    # Every width round the edges of a machine word, with ink on both sides of each edge.
    for width in (*range(1, 20), *range(54, 68), 112, 113, 127, 128, 129):
        shape = (rng.integers(1, 12), width)
        images += [(rng.random(shape) < share) * 255 for share in (0.1, 0.6)]
        images.append(rng.integers(0, 256, shape))
    return [np.asarray(image, np.uint8) for image in images]


def as_scanned(glyphs, seed=1):
    """Each bilevel glyph as one of the ways in which it could come from a real scan."""
    rng = np.random.default_rng(seed)
    ways = (_cropped, _inverted, _small, _faint, _shaded, _dotted, _noisy, _two_shades, _mask)
    return [
        np.clip(ways[number % len(ways)](glyph, rng), 0, 255).astype(np.uint8)
        for number, glyph in enumerate(glyphs)
    ]


def voting_sets(glyphs, count):
    """Lists of crops, some of them with light ink, in the sizes and mixes that sway a vote."""
    rng = np.random.default_rng(0)
    large = np.pad(glyphs[0], 360, constant_values=255)
    for _ in range(count):
        size = rng.choice([1, 1, 1, 2, 3, 4, 5, 9, 14, 20, 70])
        light_share, crop = rng.choice([0, 0.3, 0.85, 0.95, 1]), rng.choice([1, 2, 2, 2, 4])
        arrays = []
        for number in rng.integers(len(glyphs), size=size):
            top, left, bottom, right = rng.choice([crop, 1], 4, p=[0.85, 0.15])
            glyph = glyphs[number]
            glyph = glyph[top:-bottom, left:-right] if min(glyph.shape) > 2 * crop else glyph
            arrays.append(255 - glyph if rng.random() < light_share else glyph)
        if rng.random() < 0.3:
            arrays = [array // 255 for array in arrays]
        elif rng.random() < 0.04:
            arrays.insert(rng.integers(size), large)
        yield arrays


def write_pgms(images, folder):
    paths = [str(folder / f"{number}.pgm") for number in range(len(images))]
    for path, image in zip(paths, images, strict=True):
        Image.fromarray(image).save(path)
    return paths


def _cropped(glyph, _):
    return glyph[2:-2, 2:-2]


def _inverted(glyph, rng):
    return 255 - (_small(glyph, rng) if rng.random() < 0.5 else glyph)


def _small(glyph, rng):
    blurred = ndimage.gaussian_filter(np.pad(glyph, 3, constant_values=255) * 1.0, 0.8)
    return ndimage.zoom(blurred, rng.uniform(0.25, 1.3), order=1, mode="nearest") * 0.8 + 20


def _faint(glyph, rng):
    grey = _small(glyph, rng) if rng.random() < 0.5 else glyph
    return rng.uniform(20, 200) + grey * rng.uniform(0.02, 0.25)


def _shaded(glyph, rng):
    grey = _small(glyph, rng)
    rows, columns = (np.linspace(1, rng.uniform(0.2, 1), side) for side in grey.shape)
    return (grey if rng.random() < 0.7 else 255 - grey / 2) * np.outer(rows, columns[::-1])


def _dotted(glyph, rng):
    pitch, step = rng.integers(4, 8), rng.integers(2, 5)
    dot = np.pad(np.ones((3, 3)), (0, pitch - 3))
    ink = np.pad(np.kron(glyph[::step, ::step] == 0, dot), 2)
    return ndimage.gaussian_filter(255 - 255 * ink, 0.5)


def _noisy(glyph, rng):
    grey = _small(glyph, rng)
    return grey + rng.normal(0, rng.uniform(2, 40), grey.shape)


def _two_shades(glyph, rng):
    paper = rng.integers(0, 256)
    return np.where(glyph, paper, paper + rng.integers(-70, 70))


def _mask(glyph, rng):
    return glyph == rng.choice([0, 255])
