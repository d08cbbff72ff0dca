"""What the real glyphs that were kept out of a tree say about it."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, ValidationError

from defect_model.datasets.source import KIND
from defect_model.datasets.split import HeldOutBy
from preclassifier.bounds import upper_bound
from preclassifier.population.records import ClassPopulation
from preclassifier.tree.shortlists import whole_leaves

if TYPE_CHECKING:
    from preclassifier.tree.tree import Tree

_UNITS = {
    "groups": "from pages or writers that were held out whole",
    "glyphs": "held out one by one (so their pages or writers were not new)",
    "test_rows": "that the dataset marks for testing",
}


class DatasetUse(BaseModel, frozen=True):
    """How a job divided a dataset, as the terms of its classes record it."""

    dataset: str
    holdout: float = Field(ge=0, lt=1)
    held_out_by: HeldOutBy
    unseen: int = Field(ge=0)
    seed: int


class HeldOut(BaseModel):
    """Untouched glyphs of one dataset. They are measured, and no stopping rule certifies them."""

    dataset: str
    held_out_by: HeldOutBy = Field(description="Groups are pages or writers.")
    samples: int
    misses: int = Field(description="Glyphs whose shortlist lacks their symbol.")
    error: float
    upper_bound: float = Field(description="On the error, with the certificate's confidence.")
    mean_symbols: float = Field(description="Distinct symbols in a shortlist.")
    unseen: int = Field(description="Not counted: glyphs of symbols that only held-out rows have.")
    statement: str = Field(description="The same, in words.")


def dataset_use(population: ClassPopulation) -> DatasetUse | None:
    """None for a class that was not made from real glyphs."""
    terms = population.terms
    if terms.source.get("kind") != KIND:
        return None
    try:
        return DatasetUse.model_validate(terms.source | {"seed": terms.seed})
    except ValidationError:
        return None


def held_out_of(tree: "Tree", confidence: float) -> list[HeldOut]:
    """One entry for each dataset that has glyphs which played no part in the tree."""
    by_dataset: dict[str, dict[DatasetUse, dict[str, ClassPopulation]]] = defaultdict(dict)
    for each in tree.populations:
        if use := dataset_use(each):
            by_dataset[use.dataset].setdefault(use, {})[each.symbol] = each
    # If merged jobs divided a dataset in two ways, what one held out the other built from.
    undisputed = [next(iter(uses.items())) for uses in by_dataset.values() if len(uses) == 1]
    found = []
    for use, classes in undisputed:
        is_missed, sizes = np.concatenate([_looked_up(tree, c) for c in classes.values()], axis=1)
        if len(sizes):
            found.append(_held_out(use, len(sizes), int(is_missed.sum()), sizes.mean(), confidence))
    return found


def _looked_up(tree: "Tree", population: ClassPopulation) -> NDArray[np.int64]:
    """Two rows, with a column for each held-out glyph: whether it is missed, and its symbols."""
    if tree.gate:
        sifted = tree.sift_located(tree.structure.locate_points(population.held_out_points))
    else:
        sifted = whole_leaves(np.repeat(*population.held_out), tree.contents)
    sifted = sifted.by_symbol(tree.contents)
    is_own = tree.contents.symbol_objects[sifted.members] == population.symbol
    found = np.bincount(sifted.owners[is_own], minlength=len(sifted.leaves))
    return np.array([found == 0, np.diff(sifted.offsets)])


def _held_out(
    use: DatasetUse, samples: int, misses: int, mean_symbols: float, confidence: float
) -> HeldOut:
    bound = upper_bound(misses, samples, confidence)
    statement = (
        f"Measured, not certified: of {samples:,} real glyphs of dataset {use.dataset} "
        f"{_UNITS[use.held_out_by]}, {misses:,} ({misses / samples:.2%}) got a shortlist without "
        f"their symbol. For glyphs like those, the error is at most {bound:.2%} with "
        f"{100 * confidence:.10g}% confidence."
    )
    if use.unseen:
        statement += f" Another {use.unseen:,} have symbols that the rest of the dataset lacks."
    return HeldOut(
        **use.model_dump(include={"dataset", "held_out_by", "unseen"}),
        samples=samples,
        misses=misses,
        error=misses / samples,
        upper_bound=bound,
        mean_symbols=mean_symbols,
        statement=statement,
    )
