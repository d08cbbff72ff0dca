"""Boosting by filtering on USPS and MNIST: the first network, and each way to add the others."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.papers.bench import Bench, Row, examples_of
from benchmarks.papers.tree_ensembles import mnist_training
from classifiers import Classifier, Examples, evaluate
from classifiers.networks import BoostedNetworks, NetworkSettings

# The name of the row, the networks that it uses, how, and the paper's error on USPS and on NIST.
_VARIANTS = (
    ("One network", 1, "sum", "4.9%", "1.4% (NIST)"),
    ("Two networks, summed", 2, "sum", "3.9%", "0.8% (NIST)"),
    ("Three networks, voting", 3, "vote", "4.0%", ""),
    ("Three networks, summed", 3, "sum", "3.6%", ""),
    ("Three networks, sieved", 3, "sieve", "", ""),
)


def mnist_networks(bench: Bench) -> Classifier:
    settings = NetworkSettings(epochs=12)  # fewer than the default, only to save time
    return bench.trained("mnist-boosted-networks", mnist_training(bench), settings)


def usps_networks(bench: Bench) -> Classifier:
    usps = bench.dataset("usps")
    return bench.trained(
        "usps-boosted-networks", examples_of(usps, ~usps.is_test), NetworkSettings()
    )


def rows(bench: Bench) -> Iterator[Row]:
    usps, test = usps_networks(bench), _test_glyphs(bench, "usps")
    for name, count, combine, paper, _ in _VARIANTS:
        yield Row(name, "USPS", evaluate(_variant(usps, count, combine), test), paper)
    mnist, test = mnist_networks(bench), _test_glyphs(bench, "mnist")
    for name, count, combine, _, paper in _VARIANTS:
        yield Row(name, "MNIST", evaluate(_variant(mnist, count, combine), test), paper)


def _test_glyphs(bench: Bench, name: str) -> Examples:
    dataset = bench.dataset(name)
    return examples_of(dataset, dataset.is_test)


def _variant(trained: Classifier, count: int, combine: str) -> Classifier:
    """What these settings would have trained, since neither changes the earlier networks."""
    model = trained.model
    assert isinstance(model, BoostedNetworks)
    settings = model.settings.model_copy(update={"networks": count, "combine": combine})
    variant = replace(model, settings=settings, networks=model.networks[:count])
    return Classifier(variant, settings, trained.classes)
