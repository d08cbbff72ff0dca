"""Trees of fonts on real scans, clean and hard, and on screen text.

python -m benchmarks.scans DATA_DIR [TREE.npz...] [--hanzi TREE.npz]

With no tree it builds the default one and the one of the `broad` faces.
"""

import argparse
import string
import time
from io import BytesIO
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import ImageFont

import glyphsieve
from benchmarks.tables import print_headings, print_row
from defect_model.datasets import Dataset, load_dataset, read_npz_dataset
from defect_model.fonts.bundled import FONT_PRESETS, bundled_face
from glyphsieve_io.bitmaps import binarize
from preclassifier import Tree

PAGES = ("times", "helvetica", "courier")
# Faces, defects and preparation were chosen on the first half of each of those pages, on books a
# to e, and on the first, third and so on of the pages of each hard set. The rest is reported.
REPORTED_BOOKS = list("fghij")
HARD_SETS = {"Commentaries": "commentaries", "Typescripts": "typewriter", "Receipts": "receipts"}
SCREEN_EMS = (11, 13, 16)
MARGIN = 2
TIMINGS = 7


def ascii_glyphs(dataset: Dataset) -> Dataset:
    """Some boxes of accented capitals leave the accent out, so only ASCII labels are sound."""
    return dataset.take(np.array([len(s) == 1 and s.isascii() for s in dataset.labels.tolist()]))


def scanned_pages(data: Path) -> list[Dataset]:
    pairs = [[data / "pages" / f"{name}.{kind}" for kind in ("tif", "box")] for name in PAGES]
    return [ascii_glyphs(load_dataset(*pair)) for pair in pairs]


def reported_half(path: Path) -> Dataset:
    dataset = read_npz_dataset(path.read_bytes())
    return dataset.take(np.isin(dataset.groups, np.unique(dataset.groups)[1::2]))


def reported_scans(data: Path) -> dict[str, Dataset]:
    """The halves of the Latin sets that nothing was tuned on."""
    pages, path = scanned_pages(data), data / "old_books.npz"
    books = read_npz_dataset(path.read_bytes())
    is_reported = np.isin(books.groups.astype("U1"), REPORTED_BOOKS) & ~np.load(path)["is_repeat"]
    return {
        "Pages": Dataset.joined([page.take(slice(len(page) // 2, None)) for page in pages]),
        "Old books": books.take(is_reported),
        **{name: reported_half(data / f"{stem}.npz") for name, stem in HARD_SETS.items()},
    }


def screen_text(em: int) -> Dataset:
    """The letters and digits of the default faces, anti-aliased by FreeType."""
    images, labels = [], []
    for face in FONT_PRESETS["classic20"]:
        font = ImageFont.truetype(BytesIO(bundled_face(face).data), em)
        for symbol in string.ascii_letters + string.digits:
            mask = font.getmask(symbol)
            images.append(~np.pad(np.array(mask, np.uint8).reshape(mask.size[::-1]), MARGIN))
            labels.append(symbol)
    return Dataset.of(images, labels)


def scan_errors(tree: Tree, scans: dict[str, Dataset]) -> list[str]:
    """For each dataset, the share of misses and the distinct symbols in a mean shortlist."""
    return [_pair(tree, each.images(), each.labels.tolist()) for each in scans.values()]


def _pair(tree: Tree, images: list[NDArray[np.uint8]], labels: list[str]) -> str:
    """Labels outside the alphabet are left out. An image that gets an error is a miss."""
    known = set(tree.contents.symbols)
    found = zip(labels, tree.lookup(images, "dark"), strict=True)
    lists = [(label in each.symbols, len(each.symbols)) for label, each in found if label in known]
    kept, length = np.mean(lists, axis=0)
    return f"{1 - kept:.2%} / {length:.1f}"


def _thresholded(dataset: Dataset) -> list[NDArray[np.uint8]]:
    """Each glyph cut half way between its darkest and its lightest pixel."""
    middles = [(image, (int(image.min()) + int(image.max())) // 2) for image in dataset.images()]
    return [(image > middle) * np.uint8(255) for image, middle in middles]


def print_errors(trees: dict[str, Tree], scans: dict[str, Dataset]) -> None:
    first, tree = next(iter(trees.items()))
    print_headings("Set", "Glyphs", f"{first}, thresholded first", *trees)
    for name, scan in scans.items():
        labels = scan.labels.tolist()
        count = np.isin(scan.labels, tree.contents.symbols).sum()
        pairs = [_pair(each, scan.images(), labels) for each in trees.values()]
        print_row(name, f"{count:,}", _pair(tree, _thresholded(scan), labels), *pairs)


def print_speeds(tree: Tree, scans: dict[str, Dataset]) -> None:
    """Microseconds of CPU time a glyph, the best of several turns."""
    print_headings("Set", "Preparing, bilevel", "Grey", "Lookup, bilevel", "Grey")
    for name, scan in scans.items():
        forms = _thresholded(scan), scan.images()
        runs = [(step, images) for step in (binarize, tree.lookup) for images in forms]
        seconds = np.empty((TIMINGS, len(runs)))
        for turn, run in np.ndindex(seconds.shape):
            (step, images), start = runs[run], time.process_time()
            step(images)
            seconds[turn, run] = time.process_time() - start
        print_row(name, *(f"{each * 1e6 / len(scan):.1f}" for each in seconds.min(axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of real scans")
    parser.add_argument("trees", type=Path, nargs="*", help="trees of a Latin alphabet")
    parser.add_argument("--hanzi", type=Path, help="a tree of gb2312-level-1")
    options = parser.parse_args()
    trees = {path.stem: glyphsieve.load(path) for path in options.trees} or {
        name: glyphsieve.build(fonts={"preset": name}, alphabet={"preset": "european"})
        for name in ("classic20", "broad")
    }
    scans = reported_scans(options.data)
    scans |= {f"Screen, {em} px": screen_text(em) for em in SCREEN_EMS}
    print_errors(trees, scans)
    if options.hanzi:
        forms = {"Chinese forms": reported_half(options.data / "chinese_forms.npz")}
        print_errors({options.hanzi.stem: glyphsieve.load(options.hanzi)}, forms)
    timed = ("Pages", "Typescripts", "Receipts", f"Screen, {SCREEN_EMS[1]} px")
    print_speeds(next(iter(trees.values())), {name: scans[name] for name in timed})


if __name__ == "__main__":
    main()
