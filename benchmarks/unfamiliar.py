"""How often a Latin tree calls an image unfamiliar: scanned letters, three in one crop, and hanzi.

python -m benchmarks.unfamiliar TREE.npz DATA_DIR
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import glyphsieve
from benchmarks.scans import PAGES, scanned_pages
from benchmarks.tables import print_headings, print_row
from defect_model.datasets import load_dataset

LETTERS = 3


def runs_of_letters(page: Path) -> list[NDArray[np.uint8]]:
    """Crops of the scan round neighbouring letters of one word."""
    grey = np.asarray(Image.open(page.with_suffix(".tif")).convert("L"))
    rows = [line.split() for line in page.with_suffix(".box").read_text("utf-8").splitlines()]
    boxes = np.array([row[1:5] for row in rows if row[0].isalpha()], int)
    crops = []
    for run in np.split(boxes[: len(boxes) // LETTERS * LETTERS], len(boxes) // LETTERS):
        (left, bottom), (right, top) = run[:, :2].min(axis=0), run[:, 2:].max(axis=0)
        if np.all(np.abs(run[1:, 0] - run[:-1, 2]) < (top - bottom) / 2):
            crops.append(grey[len(grey) - top : len(grey) - bottom, left:right])
    return crops


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path)
    parser.add_argument("data", type=Path)
    options = parser.parse_args()
    tree, data = glyphsieve.load(options.tree), options.data
    sets = {
        "Glyphs of the pages": [image for page in scanned_pages(data) for image in page.images()],
        "Three letters": [
            crop for name in PAGES for crop in runs_of_letters(data / "pages" / name)
        ],
        "Hanzi": load_dataset(data / "chinese_forms.npz").images(),
    }
    print_headings("Images", "Count", "Unfamiliar")
    for name, images in sets.items():
        flags = [each.unfamiliar for each in tree.lookup(images, "dark") if not each.error]
        print_row(name, f"{len(flags):,}", f"{np.mean(flags):.1%}")


if __name__ == "__main__":
    main()
