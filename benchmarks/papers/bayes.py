"""Baird and Mallows' main classifier, trained on generated glyphs alone and run on real scans."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.papers.bench import Bench, Row, examples_of
from classifiers import Classifier, Examples, evaluate, train
from classifiers.bayes import Bayes
from defect_model.datasets import Dataset, load_dataset
from fonts import bundled_face
from preclassifier import Tree
from workers import SourceRequest, resolve_sources

PAGES = ("times", "helvetica", "courier")
# The settings were chosen on the others, a to e.
REPORTED_BOOKS = list("fghij")


def generated_examples(request: SourceRequest) -> Examples:
    sources = resolve_sources(request, bundled_face, seed=0).sources
    return Examples.generated(sources, Bayes.samples_per_class)


def ascii_glyphs(dataset: Dataset) -> Dataset:
    """Some boxes of accented capitals leave the accent out, so only ASCII labels are sound."""
    return dataset.take(np.array([len(s) == 1 and s.isascii() for s in dataset.labels.tolist()]))


def scanned_pages(data: Path) -> list[Dataset]:
    pairs = [[data / "pages" / f"{name}.{kind}" for kind in ("tif", "box")] for name in PAGES]
    return [ascii_glyphs(load_dataset(*pair)) for pair in pairs]


def same_size_error(
    classifier: Classifier, pages: list[Dataset], tree: Tree | None = None
) -> float:
    """The error when each page is given as glyphs of one size of type."""
    answers = (classifier.recognize(page.images(), tree, same_size=True) for page in pages)
    symbols = np.array([answer.symbol for page in answers for answer in page])
    return float(np.mean(symbols != np.concatenate([page.labels for page in pages])))


def rows(bench: Bench) -> Iterator[Row]:
    classifier = train(generated_examples(SourceRequest()))
    books = ascii_glyphs(bench.dataset("old_books"))
    books = books.take(~books.repeats & np.isin(books.groups.astype("U1"), REPORTED_BOOKS))
    for name, pages in (
        ("Three scanned pages", scanned_pages(bench.data)),
        ("Old books f to j", [books.take(books.groups == g) for g in np.unique(books.groups)]),
    ):
        found = evaluate(classifier, examples_of(Dataset.joined(pages)))
        note = f"{same_size_error(classifier, pages):.2%} with `same_size`"
        yield Row(f"Bayes, {len(classifier.classes):,} generated classes", name, found, "", note)
    mnist = bench.dataset("mnist")
    digits = train(examples_of(mnist, ~mnist.is_test))
    yield Row("Bayes", "MNIST", evaluate(digits, examples_of(mnist, mnist.is_test)))
