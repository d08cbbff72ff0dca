"""Growth beside scikit-learn's entropy tree, on the same samples and one core.

    python -m benchmarks.growth

scikit-learn's time grows with the distinct values of a feature, so it and the search over single
features are given the features cut to 16 levels. Jobs grow on planes, as in the last row.
"""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from benchmarks.tables import print_headings, print_row
from defect_model.fonts import bundled_face
from preclassifier.building.classes import font_classes
from preclassifier.building.request import SourceRequest
from preclassifier.growth.best_first import grow_nodes
from preclassifier.growth.discriminants import fit_projections
from preclassifier.growth.planes import grow_planes
from preclassifier.growth.samples import draw_features
from preclassifier.structure.anchors import AXES

SAMPLES, LEAVES, LEVELS = 100_000, 1024, 16

Rows, Labels = NDArray[np.uint8], NDArray[np.int32]
Router = Callable[[Rows], NDArray[np.integer]]


def scikit_learn(rows: Rows, labels: Labels, leaves: int) -> Router:
    tree = DecisionTreeClassifier(criterion="entropy", max_leaf_nodes=leaves, random_state=0)
    router: Router = tree.fit(rows, labels).apply
    return router


def single_features(rows: Rows, labels: Labels, leaves: int) -> Router:
    return grow_nodes(rows, labels, leaves=leaves).route


def planes(rows: Rows, labels: Labels, leaves: int) -> Router:
    projections = fit_projections(rows, labels, AXES)
    nodes = grow_planes(projections.apply(rows), labels, leaves=leaves)
    return lambda others: nodes.route(projections.apply(others))


def leveller(rows: Rows) -> Callable[[Rows], Rows]:
    """Cuts each feature at its quantiles."""
    cuts = np.quantile(rows, np.arange(1, LEVELS) / LEVELS, axis=0)
    return lambda others: np.sum([others > cut for cut in cuts], axis=0, dtype=np.uint8)


def bits_left(leaves: NDArray[np.integer], labels: Labels) -> float:
    """The entropy of the class, given the leaf."""
    pairs = np.unique(leaves.astype(np.int64) << 32 | labels, return_counts=True)[1]
    sizes = np.bincount(leaves)
    return float((xlogy(sizes, sizes).sum() - xlogy(pairs, pairs).sum()) / len(labels) / np.log(2))


def main() -> None:
    sources = font_classes(SourceRequest(), bundled_face, seed=0).sources
    each = -(-SAMPLES // len(sources))
    all_rows, all_labels = draw_features(sources, "grow", 2 * each, threads=2)
    rows, labels = all_rows[::2][:SAMPLES].copy(), all_labels[::2][:SAMPLES].copy()
    fresh, fresh_labels = all_rows[1::2][:SAMPLES].copy(), all_labels[1::2][:SAMPLES]
    to_levels = leveller(rows)
    print(f"{len(rows):,} samples of {len(set(labels)):,} classes, {LEAVES:,} leaves")
    print_headings("Grower", "Seconds", "Speed", "Bits left", "On fresh samples")
    peer_seconds = 0.0
    for grow in (scikit_learn, single_features, planes):
        own, others = (rows, fresh) if grow is planes else (to_levels(rows), to_levels(fresh))
        with threadpool_limits(1):
            grow(own[:1000], labels[:1000], 4)  # loads the kernels
            started = time.process_time()
            route = grow(own, labels, LEAVES)
            seconds = time.process_time() - started
        peer_seconds = peer_seconds or seconds
        print_row(
            grow.__name__.replace("_", " "),
            f"{seconds:.2f}",
            f"{peer_seconds / seconds:.0f}x",
            f"{bits_left(route(own), labels):.3f}",
            f"{bits_left(route(others), fresh_labels):.3f}",
        )


if __name__ == "__main__":
    main()
