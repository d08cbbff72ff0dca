"""Baird and Mallows' main classifier, trained on generated glyphs alone and run on real scans."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from benchmarks.papers.bench import Bench, Row, examples_of
from benchmarks.scans import REPORTED_BOOKS, ascii_glyphs, scanned_pages
from classifiers import Classifier, Examples, evaluate, train
from classifiers.bayes import Bayes, BayesSettings
from defect_model.datasets import Dataset
from defect_model.fonts import bundled_face
from preclassifier import Tree
from preclassifier.building.classes import font_classes
from preclassifier.building.request import SourceRequest


def generated_examples(request: SourceRequest) -> Examples:
    sources = font_classes(request, bundled_face, seed=0).sources
    return Examples.generated(sources, Bayes.samples_per_class)


def same_size_error(
    classifier: Classifier, pages: list[Dataset], tree: Tree | None = None
) -> float:
    """The error when each page is given as glyphs of one size of type."""
    answers = (classifier.recognize(page.images(), tree, same_size=True) for page in pages)
    symbols = np.array([answer.symbol for page in answers for answer in page])
    return float(np.mean(symbols != np.concatenate([page.labels for page in pages])))


def rows(bench: Bench) -> Iterator[Row]:
    books = ascii_glyphs(bench.dataset("old_books"))
    is_reported = np.isin(books.groups.astype("U1"), REPORTED_BOOKS)
    reported = books.take(is_reported & ~books.repeats)
    scans = {
        "Three scanned pages": scanned_pages(bench.data),
        "Old books f to j": [
            reported.take(reported.groups == g) for g in np.unique(reported.groups)
        ],
    }
    for method, frequencies in (
        ("Bayes, 3,880 generated classes", None),
        (
            "The same, with `frequencies` of books a to e",
            Counter(books.labels[~is_reported].tolist()),
        ),
    ):
        classifier = train(
            generated_examples(SourceRequest()), BayesSettings(frequencies=frequencies)
        )
        for name, pages in scans.items():
            found = evaluate(classifier, examples_of(Dataset.joined(pages)))
            note = f"{same_size_error(classifier, pages):.2%} with `same_size`"
            yield Row(method, name, found, "", note)
    mnist = bench.dataset("mnist")
    digits = train(examples_of(mnist, ~mnist.is_test))
    yield Row("Bayes", "MNIST", evaluate(digits, examples_of(mnist, mnist.is_test)))
