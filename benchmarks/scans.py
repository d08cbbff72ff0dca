"""The real glyphs that trees of fonts are measured on."""

from pathlib import Path

import numpy as np

import preclassifier
from defect_model.datasets import Dataset, load_dataset, read_npz_dataset

PAGES = ("times", "helvetica", "courier")
REPORTED_BOOKS = list("fghij")
# Presets were developed on the first half of each page, and on books a to e.
SCAN_HEADINGS = ("Pages", "Pages, second halves", "Books f to j")


def ascii_glyphs(dataset: Dataset) -> Dataset:
    """Some boxes of accented capitals leave the accent out, so only ASCII labels are sound."""
    return dataset.take(np.array([len(s) == 1 and s.isascii() for s in dataset.labels.tolist()]))


def scanned_pages(data: Path) -> list[Dataset]:
    pairs = [[data / "pages" / f"{name}.{kind}" for kind in ("tif", "box")] for name in PAGES]
    return [ascii_glyphs(load_dataset(*pair)) for pair in pairs]


def reported_scans(data: Path) -> list[Dataset]:
    """One dataset for each of `SCAN_HEADINGS`."""
    pages, path = scanned_pages(data), data / "old_books.npz"
    books = read_npz_dataset(path.read_bytes())
    is_reported = np.isin(books.groups.astype("U1"), REPORTED_BOOKS) & ~np.load(path)["is_repeat"]
    return [
        Dataset.joined(pages),
        Dataset.joined([page.take(slice(len(page) // 2, None)) for page in pages]),
        books.take(is_reported),
    ]


def scan_errors(tree: preclassifier.Tree, scans: list[Dataset]) -> list[str]:
    """For each dataset, the share of misses and the distinct symbols in a mean shortlist."""
    reports = [preclassifier.audit(tree, each).report for each in scans]
    return [
        f"{each.error:.2%} ({each.misses} of {each.samples:,}; {each.mean_symbols:.1f} symbols)"
        for each in reports
    ]
