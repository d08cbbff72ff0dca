"""What the real glyphs that were kept out of a tree say about it."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, ValidationError

from defect_model.datasets.source import KIND
from defect_model.datasets.split import HeldOutBy
from preclassifier.bounds import upper_bound
from preclassifier.population.records import ClassPopulation
from preclassifier.tree.contents import Contents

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


def held_out_of(
    populations: Sequence[ClassPopulation], contents: Contents, confidence: float
) -> list[HeldOut]:
    """One entry for each dataset that has glyphs which played no part in the tree."""
    by_dataset: dict[str, dict[DatasetUse, dict[str, ClassPopulation]]] = defaultdict(dict)
    leaves_of: dict[str, list[NDArray[np.int32]]] = defaultdict(list)
    for each in populations:
        leaves_of[each.symbol].append(each.kept.leaves)
        if use := dataset_use(each):
            by_dataset[use.dataset].setdefault(use, {})[each.symbol] = each
    # If merged jobs divided a dataset in two ways, what one held out the other built from.
    undisputed = [next(iter(uses.items())) for uses in by_dataset.values() if len(uses) == 1]
    found = []
    for use, classes in undisputed:
        leaves = np.concatenate([each.held_out.leaves for each in classes.values()])
        counts = np.concatenate([each.held_out.counts for each in classes.values()])
        is_missed = np.concatenate(
            [~np.isin(c.held_out.leaves, np.concatenate(leaves_of[s])) for s, c in classes.items()]
        )
        if samples := int(counts.sum()):
            mean_symbols = float(np.average(contents.symbol_counts()[leaves], weights=counts))
            found.append(
                _held_out(use, samples, int(counts[is_missed].sum()), mean_symbols, confidence)
            )
    return found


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
