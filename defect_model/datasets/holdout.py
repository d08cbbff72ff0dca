"""Which real glyphs are kept from a learner, so that they can judge it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.dataset import Dataset
from defect_model.randomness import stream_key, uniforms

#: Stands for the group of a glyph that says nothing of new groups.
NO_GROUP = -1
# Full stops and hyphens of different pages coincide by chance, but not this share of a page.
_OLD_GROUP_SHARE = 0.25


def hold_out(dataset: Dataset, share: float, seed: int) -> NDArray[np.bool_]:
    """A mask of about `share` of the rows, or of the dataset's own test rows if it marks some.

    Glyphs of one page or writer are alike, so where `has_groups` holds they stay together. With
    a share above zero, at least one group or row is held out, and never all of them.
    """
    if not share:
        return np.zeros(len(dataset), np.bool_)
    if has_test_rows(dataset):
        return dataset.is_test.copy()
    units = np.arange(len(dataset))
    if has_groups(dataset):
        units = np.unique(dataset.groups, return_inverse=True)[1]
    sizes = np.bincount(units)
    order = np.argsort(uniforms(stream_key("hold out", seed), 0, len(sizes), 1)[:, 0])
    held, wanted = np.zeros(len(sizes), np.bool_), share * len(dataset)
    for unit in order.tolist():
        if sizes[unit] < 2 * wanted:  # Taking it comes nearer to the share than leaving it.
            held[unit] = True
            wanted -= sizes[unit]
    if len(sizes) and not held.any():
        held[order[sizes[order].argmin()]] = True
    if len(sizes) and held.all():
        held[order[sizes[order].argmax()]] = False
    return held[units]


def has_test_rows(dataset: Dataset) -> bool:
    return bool(dataset.is_test.any() and not dataset.is_test.all())


def has_groups(dataset: Dataset) -> bool:
    """Whether there are several pages or writers. Glyphs of unknown origin count as one."""
    return bool(len(dataset) and (dataset.groups != dataset.groups[0]).any())


def new_groups(groups: NDArray[Any], is_learned: NDArray[np.bool_]) -> NDArray[np.int64]:
    """A number for each glyph's group, or NO_GROUP if a learner has seen much of that group."""
    numbers = np.unique(groups, return_inverse=True)[1]
    is_old = np.bincount(numbers, is_learned) > _OLD_GROUP_SHARE * np.bincount(numbers)
    return np.where(is_old[numbers], NO_GROUP, numbers).astype(np.int64)
