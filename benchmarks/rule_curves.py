"""Plot pruning against error for each rule, as the target falls, on one tree's structure.

    python -m benchmarks.rule_curves TREE.npz PLOT.png

About a hundred of the tree's classes, which must be of bundled fonts, are populated again at each
target. A class's cost is the share of all samples that reach its leaves. Needs the `bench` extra.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import preclassifier
from benchmarks.tables import print_headings, print_row
from defect_model import Defects, FontSource
from defect_model.fonts import bundled_face
from glyphsieve_io.cores import core_count
from preclassifier.building.stages import assemble
from preclassifier.plan import Plan
from preclassifier.population.populating import populate
from preclassifier.population.rules import RULES

TARGETS = (0.05, 0.02, 0.01, 0.005)
CLASSES = 100


def measure(tree: preclassifier.Tree, plan: Plan) -> tuple[float, float, float]:
    """The trial error, the pruning factor and the samples per class."""
    shares = np.zeros(tree.structure.leaf_count)
    for each in tree.populations:
        shares[each.trial.leaves] += each.trial.counts
    shares /= shares.sum()
    chosen = np.random.default_rng(0).choice(len(tree.populations), CLASSES, replace=False)
    classes = [tree.contents.classes[index] for index in chosen]
    sources = [FontSource(bundled_face(font), symbol, Defects(), 1) for font, symbol in classes]
    with ThreadPoolExecutor(core_count()) as pool:
        done = list(pool.map(partial(populate, tree.structure, plan=plan, class_count=1), sources))
    return (
        assemble(tree.structure, done).summary().audit.error,
        1 / float(np.mean([shares[each.kept.leaves].sum() for each in done])),
        float(np.mean([each.samples for each in done])),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path)
    parser.add_argument("plot", type=Path)
    options = parser.parse_args()
    tree, figure = preclassifier.load(options.tree), Figure((7, 4), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="Trial error (%)", ylabel="Pruning factor")
    print_headings("Rule", "Target", "Error", "Pruning", "Samples per class")
    for rule, marker in zip(RULES, "os^", strict=True):
        points = []
        for target in TARGETS:
            error, pruning, samples = measure(tree, Plan(rule=rule, target_error=target))
            print_row(rule, f"{target:.1%}", f"{error:.2%}", f"x{pruning:.0f}", f"{samples:,.0f}")
            points.append((100 * error, pruning))
            axes.annotate(
                f"{100 * target:g}%",
                points[-1],
                (4, -11) if rule != "ranked" else (-20, 5),
                textcoords="offset points",
                size=8,
            )
        axes.plot(*zip(*points, strict=True), marker=marker, label=rule)
    axes.set_xticks(ticks := [0.1, 0.2, 0.5, 1, 2, 5], [f"{tick:g}" for tick in ticks])
    axes.set_title("Each point is labelled with its certified target", size=10)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(options.plot, dpi=110)


if __name__ == "__main__":
    main()
