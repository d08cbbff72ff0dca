"""Small real data, and checks that the tests of several methods make."""

from functools import cache

import numpy as np
import pytest
from sklearn.datasets import load_digits

from classifiers import Classifier, Examples
from classifiers.batch import Batch
from classifiers.candidates import Candidates
from glyphsieve_io import InputError

TRAINING = 1200


@cache
def digit_images():
    digits = load_digits()
    order = np.random.default_rng(0).permutation(len(digits.target))
    return (255 - digits.images[order] * 255 / 16).astype(np.uint8), digits.target[order]


def digit_examples(rows):
    images, labels = digit_images()
    return Examples.of_images(list(images[rows]), labels[rows])


def training_digits():
    return digit_examples(slice(TRAINING))


def unseen_digits():
    return digit_examples(slice(TRAINING, None))


def unseen_batch(count=100):
    return Batch(list(digit_images()[0][TRAINING : TRAINING + count]))


def only(classes, glyphs):
    return Candidates(
        np.zeros(glyphs, np.int32), np.array([0, len(classes)]), np.array(classes, np.int32)
    )


def assert_survives_a_file(classifier):
    loaded, batch = Classifier.from_bytes(classifier.to_bytes()), unseen_batch()
    assert loaded.to_bytes() == classifier.to_bytes()
    assert np.array_equal(loaded.model.scores(batch, None), classifier.model.scores(batch, None))


def assert_refused(classifier, name, change):
    arrays = {key: array.copy() for key, array in classifier.model.arrays().items()}
    arrays[name] = change(arrays[name])
    with pytest.raises(InputError, match="damaged"):
        classifier.model.from_arrays(arrays, classifier.settings, len(classifier.classes))


def with_first(value):
    def change(array):
        array.flat[0] = value
        return array

    return change
