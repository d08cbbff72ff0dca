"""Small datasets, and the files that people keep them in."""

import io
import zipfile
from functools import cache

import numpy as np
from PIL import Image

from defect_model import Defects, FontSource
from defect_model.datasets import Dataset
from defect_model.fonts import bundled_face

# Stated in full, so that these glyphs stay as they are when a preset is tuned.
SCANNER = {
    "preset": "baird",
    "size": {"uniform": [9, 11]},
    "blur": 0.7,
    "threshold": {"uniform": [0.3, 0.45]},
    "sensitivity": 0.04,
    "jitter": 0.15,
    "x_scale": 1.0,
    "tangents": False,
}
PAGE_HEIGHT, PAGE_WIDTH = 40, 90


def scanned(symbols, count, font="termes-regular", pages=1, seed=7, **defects):
    """Generated glyphs that stand in for real ones, dealt out to some pages."""
    scanner = Defects.model_validate(SCANNER | defects)
    images, labels = [], []
    for symbol in symbols:
        source = FontSource(bundled_face(font), symbol, scanner, seed)
        samples = source.open().draw("scans", 0, count)
        images += [samples.image(index) for index in range(count)]
        labels += [symbol] * count
    groups = [f"{font}-{row % pages}" if pages > 1 else "" for row in range(len(labels))]
    return Dataset.of(images, labels, groups)


@cache
def shapes():
    """Three grey glyphs that no flip, shift or exchange leaves the same."""
    random = np.random.default_rng(0)
    images = [random.choice(np.uint8([20, 120, 250]), size) for size in ((9, 6), (7, 8), (11, 5))]
    for image in images:
        image[0] = image[-1] = 250
    return images


def page_and_lines(labels=("a", "é", "7")):
    """A page with the three shapes on it, and their lines of a box file without the page column."""
    page, lines = np.full((PAGE_HEIGHT, PAGE_WIDTH), 250, np.uint8), []
    for number, (image, label) in enumerate(zip(shapes(), labels, strict=True)):
        (height, width), left, top = image.shape, 10 + 20 * number, 3 + number
        page[top : top + height, left : left + width] = image
        bottom = PAGE_HEIGHT - top - height
        lines.append(f"{label} {left} {bottom} {left + width} {bottom + height}")
    return page, lines


def encoded(*pages, image_format="PNG", **options):
    first, *rest = map(Image.fromarray, pages)
    file = io.BytesIO()
    more = {"save_all": True, "append_images": rest} if rest else {}
    first.save(file, image_format, **more, **options)
    return file.getvalue()


def box_pair(text=None, encoding="utf-8"):
    page, lines = page_and_lines()
    text = "".join(f"{line} 0\n" for line in lines) if text is None else text
    return {"page.tif": encoded(page, image_format="TIFF"), "page.box": text.encode(encoding)}


def table_folder(text="file_name,symbol\n0.png,a\n1.png,é\n2.png,7\n", encoding="utf-8"):
    images = {f"{number}.png": encoded(image) for number, image in enumerate(shapes())}
    return {**images, "metadata.csv": text.encode(encoding)}


def zipped(files, prefix=""):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(prefix + name, data)
    return file.getvalue()


def npz(**arrays):
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def assert_holds_shapes(dataset, labels=("a", "é", "7")):
    assert dataset.labels.tolist() == list(labels)
    for found, expected in zip(dataset.images(), shapes(), strict=True):
        np.testing.assert_array_equal(found, expected)
