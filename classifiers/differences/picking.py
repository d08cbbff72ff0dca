"""The paper's two rules for picking the examples that a training set lacks."""

import numpy as np
from numpy.typing import NDArray

SURE = 0.9
BORDER = 0.02


def is_wanted(chances: NDArray[np.float64], labels: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Which rows to add, given the chance of each class for each.

    Rule 1 takes a mistake made with a chance of 90% or more. Rule 2 takes a mistake whose second
    guess is right, if that is more than 90% or less than 2% behind the first.
    """
    guesses = np.argsort(-chances, axis=1, kind="stable")[:, :2]
    first, second = np.take_along_axis(chances, guesses, axis=1).T
    is_new = (guesses[:, 0] != labels) & (first >= SURE)
    is_hard = (guesses[:, 1] == labels) & ((first - second > SURE) | (first - second < BORDER))
    return np.asarray(is_new | is_hard)
