"""A small printed problem with its tree and its Bayes, made once."""

from functools import cache

import classifiers
from classifiers import Examples
from defect_model import Defects, FontSource
from defect_model.fonts import bundled_face
from preclassifier.building import stages
from preclassifier.plan import Plan

FONTS = ("termes-regular", "heros-regular")
SYMBOLS = "0123456789oOsSae"


def sources(symbols=SYMBOLS, fonts=FONTS, **defects):
    return [
        FontSource(bundled_face(font), symbol, Defects(**defects), 0)
        for font in fonts
        for symbol in symbols
    ]


def fresh(count=20, **which):
    """Images that nothing was trained on, and their symbols."""
    examples = Examples.generated(sources(**which), count, "test")
    images = [image for batch in examples.batches() for image in batch.greys]
    return images, [examples.classes[label].symbol for label in examples.labels]


@cache
def tree(rule="gated"):
    return stages.build(sources(), Plan(leaves=48, target_error=0.02, rule=rule))


@cache
def bayes():
    return classifiers.train(Examples.generated(sources(), 200))


def error(answers, symbols):
    return sum(a.symbol != s for a, s in zip(answers, symbols, strict=True)) / len(symbols)
