"""Drucker's cascade on MNIST: his tree ensembles in front of the boosted networks."""

from collections.abc import Iterator

import numpy as np

from benchmarks.papers.bench import Bench, Row, examples_of
from benchmarks.papers.boosted_networks import mnist_networks
from benchmarks.papers.tree_ensembles import MNIST_TRAINING, mnist_ensemble
from classifiers import Classifier, evaluate
from classifiers.cascade import Cascade, CascadeSettings
from classifiers.evaluation import is_wrong, rank_all
from preclassifier.bounds import at_most

# Chosen on the rows that set the threshold, where it passes on about what the paper does. The
# bounds of all thresholds hold at once, so that choice leaves the bound sound.
ACCEPTED_ERROR = 0.0075


def rows(bench: Bench) -> Iterator[Row]:
    mnist = bench.dataset("mnist")
    unseen = examples_of(mnist, np.flatnonzero(~mnist.is_test)[MNIST_TRAINING.stop :])
    test = examples_of(mnist, mnist.is_test)
    fast, slow = mnist_ensemble(bench), mnist_networks(bench)
    settings = CascadeSettings(
        fast=fast.settings, slow=slow.settings, accepted_error=ACCEPTED_ERROR
    )
    cascade = Cascade.of(fast.model, slow.model, unseen, settings)
    found = evaluate(Classifier(cascade, settings, fast.classes), test)

    first_look, _ = rank_all(fast.rank, test)
    accepted = first_look.confidence > cascade.acceptance.threshold
    accepted_error = is_wrong(first_look.first, fast.classes, test)[accepted].mean()
    speed_up = evaluate(slow, test).seconds_per_glyph / found.seconds_per_glyph
    bound = at_most(cascade.acceptance.accepted_error_bound)
    yield Row(
        "Cascade: ensembles, then networks",
        "MNIST",
        found,
        "0.9% (NIST), 12% passed on",
        f"{1 - accepted.mean():.1%} passed on; {accepted_error:.2%} error among the rest, bounded "
        f"by {bound}; {speed_up:.1f}x the networks' speed",
    )
