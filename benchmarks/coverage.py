"""How often an audit's 95% bounds cover the error on other pages, by simulation on real glyphs.

python -m benchmarks.coverage TREE.npz DATA_DIR

The pages of a set stand for all pages, so the true error is theirs together. Each simulated audit
draws some of them with replacement. A bound that fails to cover is a false "holds" for a target
just under the truth.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import glyphsieve
from benchmarks.tables import print_headings, print_row
from defect_model.datasets import load_dataset
from defect_model.datasets.holdout import NO_GROUP
from preclassifier.audits.selection import select
from preclassifier.bounds import at_most, measured
from preclassifier.tree.evidence import Evidence

PRINTED = {
    "Old books": "old_books",
    "Typescripts": "typewriter",
    "Receipts": "receipts",
}
# No font is like these, so each gets a tree from some of its own pages or writers.
WITHOUT_FONT = {
    "Fraktur books": "fraktur_books",
    "Chinese MNIST": "chinese_mnist",
    "Omniglot": "omniglot_small",
}
HELD_OUT = 0.75
PAGES, AUDITS, CONFIDENCE = (3, 10, 30, 100), 500, 0.95


def evidences(tree_file: Path, data: Path) -> Iterator[tuple[str, Evidence]]:
    tree = glyphsieve.load(tree_file)
    for name, stem in (PRINTED | WITHOUT_FONT).items():
        dataset = load_dataset(data / f"{stem}.npz")
        if name in WITHOUT_FONT:
            tree = glyphsieve.build(datasets=[dataset], holdout=HELD_OUT)
        found = select(tree, dataset).evidence
        yield name, found.take(found.groups != NO_GROUP)


def simulated_bounds(evidence: Evidence, count: int) -> np.ndarray:
    """For each audit of `count` pages: the bound that takes glyphs as its unit, and pages."""
    pages = [np.flatnonzero(evidence.groups == page) for page in np.unique(evidence.groups)]
    random, bounds = np.random.default_rng(count), []
    for _ in range(AUDITS):
        drawn = [pages[number] for number in random.integers(len(pages), size=count)]
        rows, groups = np.concatenate(drawn), np.repeat(np.arange(count), list(map(len, drawn)))
        audit = Evidence(evidence.missed[rows], evidence.copies[rows], groups)
        bounds.append((audit.upper_bound(CONFIDENCE), audit.new_groups_bound(CONFIDENCE)))
    return np.array(bounds)


def print_coverage(name: str, evidence: Evidence) -> None:
    error = float(np.average(evidence.missed, weights=evidence.copies))
    runs = [simulated_bounds(evidence, count) for count in PAGES]
    covered = ["{1:.1%} ({0:.0%})".format(*(bounds >= error).mean(axis=0)) for bounds in runs]
    median = at_most(float(np.median(runs[-1][:, 1])))
    print_row(name, evidence.group_count, measured(error), *covered, median)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path, help="a tree of Latin fonts")
    parser.add_argument("data", type=Path, help="the folder that holds the datasets")
    arguments = parser.parse_args()
    counts = [f"{count} pages" for count in PAGES]
    print_headings("Set", "Pages or writers", "Error", *counts, f"Median bound from {PAGES[-1]}")
    for name, evidence in evidences(arguments.tree, arguments.data):
        print_coverage(name, evidence)
    print("\nIn brackets: the bound that takes glyphs as independent.")


if __name__ == "__main__":
    main()
