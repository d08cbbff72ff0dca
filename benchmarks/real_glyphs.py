"""Trees built from real glyphs under two rules, measured on glyphs that they never saw.

    python -m benchmarks.real_glyphs DATA_DIR [--seeds N...]

USPS is built from its training rows and measured on its test rows. For the Fraktur books, a seed
chooses which pages are held out. The gate's room for real glyphs was set with seeds 0 and 1.
"""

import argparse
from pathlib import Path

import numpy as np

import glyphsieve
from benchmarks.tables import print_headings, print_row
from defect_model.datasets import Dataset, load_dataset

RULES = ("baird-mallows", "gated")


def compare(name: str, building: Dataset, measuring: Dataset, **fields: float) -> None:
    """An audit leaves out the glyphs that its tree was built from."""
    trees = (glyphsieve.build(datasets=building, rule=rule, **fields) for rule in RULES)
    reports = [glyphsieve.audit(tree, measuring).report for tree in trees]
    cells = (f"{each.error:.2%} / {each.mean_symbols:.1f}" for each in reports)
    print_row(name, f"{reports[0].samples:,}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, nargs="*", default=[2, 3])
    options = parser.parse_args()
    print_headings("Glyphs", "Measured on", *RULES)
    path = options.data / "usps.npz"
    usps, is_test = load_dataset(path), np.load(path)["is_test"]
    compare("USPS", usps.take(~is_test), usps.take(is_test), holdout=0)
    books = load_dataset(options.data / "fraktur_books.npz")
    for seed in options.seeds:
        compare(f"Fraktur books, seed {seed}", books, books, seed=seed)


if __name__ == "__main__":
    main()
