"""From image to answer with a tree's shortlists, against the same Bayes over all classes.

python -m benchmarks.recognition TREE.npz DATA_DIR

Bayes is trained for the tree's classes on generated glyphs, and run on the scanned pages. Over
all classes it is one single-precision matrix product (BLAS) for each batch of several hundred.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import classifiers
import preclassifier
from benchmarks.papers.bayes import generated_examples, same_size_error
from benchmarks.scans import scanned_pages
from defect_model.datasets import Dataset
from preclassifier.building.request import SourceRequest
from workers.training_examples import sources_of_tree

REPEATS = 7


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path, help="a tree of bundled fonts")
    parser.add_argument("data", type=Path, help="the folder that holds pages/")
    options = parser.parse_args()
    tree, pages = preclassifier.load(options.tree), scanned_pages(options.data)
    glyphs = Dataset.joined(pages)
    images = [image.copy() for image in glyphs.images()]
    ways = {"All classes": None, "The tree's shortlist": tree}
    with threadpool_limits(1):
        bayes = classifiers.train(generated_examples(SourceRequest(**sources_of_tree(tree))))
        seconds, errors = dict.fromkeys(ways, np.inf), {}
        for name in list(ways) * REPEATS:
            started = time.process_time()
            answers = bayes.recognize(images, ways[name])
            seconds[name] = min(seconds[name], time.process_time() - started)
            errors[name] = np.mean(np.array([a.symbol for a in answers]) != glyphs.labels)

    shortlists = tree.lookup(images)
    print(
        f"{len(glyphs):,} glyphs, {len(bayes.classes):,} classes, "
        f"{np.mean([len(each.classes) for each in shortlists]):.0f} in a mean shortlist. "
        f"One core, the best of {REPEATS} runs.\n"
    )
    print("| Scoring | µs a glyph | Error | Error with `same_size` |\n|---|---|---|---|")
    for name, sieve in ways.items():
        print(
            f"| {name} | {seconds[name] / len(glyphs) * 1e6:.1f} | {errors[name]:.2%} "
            f"| {same_size_error(bayes, pages, sieve):.2%} |"
        )
    (slow, fast), (before, after) = seconds.values(), errors.values()
    print(f"\nWith the tree: {slow / fast:.1f}x as fast, {100 * (after - before):+.2f} points.")


if __name__ == "__main__":
    main()
