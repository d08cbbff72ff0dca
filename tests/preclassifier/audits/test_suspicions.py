import numpy as np
import pytest

from defect_model.datasets import Dataset
from preclassifier import audit
from tests.defect_model.datasets.helpers import scanned


@pytest.fixture(scope="module")
def glyphs():
    return scanned("abcehn", 15).take(np.arange(90).reshape(6, 15).T.ravel())


def suspicion(tree, images, labels):
    report = audit(tree, Dataset.of(images, list(labels))).report
    assert report.statement.startswith(" ".join(report.suspicions))
    return " ".join(report.suspicions)


def test_glyphs_that_were_read_rightly_raise_none(tree, glyphs):
    assert not suspicion(tree, glyphs.images(), glyphs.labels)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda image: 255 - image, "other polarity, dark for light. Set"),
        (np.transpose, "(transposed)"),
        (np.flipud, "origin at the other edge"),
        (np.rot90, "quarter clockwise"),
        (lambda image: 255 - image.T, "light and with rows and columns exchanged"),
        (lambda image: image[: len(image) // 3], "glyphsieve info"),
    ],
)
def test_a_fault_in_the_pixels_is_named(tree, glyphs, fault, words):
    assert words in suspicion(tree, [fault(image) for image in glyphs.images()], glyphs.labels)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda labels: np.roll(labels, 1), "label of the next row"),
        (lambda labels: [str(ord(label)) for label in labels], "code points"),
        (lambda labels: [str(ord(label) - 97) for label in labels], "class numbers"),
        (lambda labels: [label.upper() for label in labels], "other case"),
        (lambda labels: ["Ã©"] * len(labels), "encoding"),
    ],
)
def test_a_fault_in_the_labels_is_named(tree, glyphs, fault, words):
    assert words in suspicion(tree, glyphs.images(), fault(glyphs.labels))
