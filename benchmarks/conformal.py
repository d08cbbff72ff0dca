"""Each rule beside a scikit-learn tree with class-conditional conformal sets from crepes.

    python -m benchmarks.conformal DATA_DIR

The problem is ASCII in four faces, as the peer holds samples x classes in memory. It gets our
generator, features, growth samples and number of leaves. Its sets miss 1% on average over
calibrations, which is a weaker promise than 1% with 95% confidence. Needs the `bench` extra.
"""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from crepes import ConformalClassifier
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from benchmarks.growth import leveller
from benchmarks.scans import SCAN_HEADINGS, reported_scans
from benchmarks.tables import print_headings, print_row
from defect_model import Source
from defect_model.datasets import Dataset
from defect_model.fonts import bundled_face
from preclassifier.building import stages
from preclassifier.building.classes import font_classes
from preclassifier.building.request import SourceRequest
from preclassifier.glyphs.cleanup import clean
from preclassifier.glyphs.features import extract
from preclassifier.growth.samples import draw_features
from preclassifier.plan import Plan
from preclassifier.population.rules import RULES

PROBLEM = {
    "fonts": ["termes-regular", "heros-regular", "cursor-regular", "schola-regular"],
    "alphabet": {"preset": "ascii"},
}
LEAVES = 512
CALIBRATION_SAMPLES, TEST_SAMPLES = 2000, 500  # for each class

Sets = NDArray[np.bool_]  # samples x classes


class Peer:
    def __init__(self, sources: Sequence[Source], plan: Plan) -> None:
        each = stages.growth_samples_per_class(plan, len(sources))
        rows, labels = draw_features(sources, "grow", each)
        self._to_levels = leveller(rows)
        self._tree = DecisionTreeClassifier(
            criterion="entropy", max_leaf_nodes=LEAVES, random_state=0
        ).fit(self._to_levels(rows), labels)
        scores = 1 - self._tree.tree_.value[:, 0]  # the hinge score of each class in each node
        rows, labels = draw_features(sources, "populate", CALIBRATION_SAMPLES)
        conformal = ConformalClassifier().fit(scores[self._nodes(rows), labels], bins=labels)
        # A set depends only on the leaf, so each node's is worked out once.
        p_values = [
            conformal.predict_p(scores[:, [label]], np.full(len(scores), label), smoothing=False)
            for label in range(len(sources))
        ]
        self._sets: Sets = np.hstack(p_values) > plan.target_error

    def sets(self, rows: NDArray[np.uint8]) -> Sets:
        return self._sets[self._nodes(rows)]

    def _nodes(self, rows: NDArray[np.uint8]) -> NDArray[np.intp]:
        return np.asarray(self._tree.apply(self._to_levels(rows)))


class Ours:
    def __init__(self, sources: Sequence[Source], plan: Plan) -> None:
        tree = stages.build(sources, plan)
        self._structure = tree.structure
        self._sets: Sets = np.zeros((tree.structure.leaf_count, len(sources)), np.bool_)
        for label, population in enumerate(tree.populations):
            self._sets[population.kept.leaves, label] = True

    def sets(self, rows: NDArray[np.uint8]) -> Sets:
        return self._sets[self._structure.route_features(rows, np.zeros(len(rows), np.uint8))]


def scan_error(sieve: Peer | Ours, scan: Dataset, symbols: NDArray[np.str_]) -> str:
    scan = scan.take(np.isin(scan.labels, symbols) & ~scan.repeats)
    is_right = sieve.sets(extract(clean(scan.bitmaps()))) & (scan.labels[:, None] == symbols)
    return f"{1 - is_right.any(axis=1).mean():.2%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    scans = reported_scans(parser.parse_args().data)
    sources = font_classes(SourceRequest.model_validate(PROBLEM), bundled_face, seed=0).sources
    symbols = np.array([source.symbol for source in sources])
    rows, labels = draw_features(sources, "test", TEST_SAMPLES)
    stages.warm_up()
    print(f"{len(sources)} classes, {LEAVES} leaves")
    print_headings("Method", "CPU seconds", "Pruning", "Error", *SCAN_HEADINGS)
    for rule in (*RULES, None):
        started = time.process_time()
        with threadpool_limits(1):
            plan = Plan(leaves=LEAVES, rule=rule or "ranked")
            sieve = Ours(sources, plan) if rule else Peer(sources, plan)
        seconds, sets = time.process_time() - started, sieve.sets(rows)
        print_row(
            rule or "scikit-learn + crepes",
            f"{seconds:.0f}",
            f"x{1 / sets.mean():.1f}",
            f"{1 - sets[np.arange(len(labels)), labels].mean():.2%}",
            *(scan_error(sieve, scan, symbols) for scan in scans),
        )


if __name__ == "__main__":
    main()
