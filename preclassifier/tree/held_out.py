"""What the real glyphs that were kept out of a tree say about it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, ValidationError

from defect_model.datasets.holdout import NO_GROUP, new_groups
from defect_model.datasets.source import KIND
from defect_model.datasets.split import HeldOutBy
from preclassifier.bounds import at_most, stated
from preclassifier.population.records import ClassPopulation, RealGlyphs
from preclassifier.tree.evidence import ALIGNED, Evidence, GroupedTally
from preclassifier.tree.shortlists import whole_leaves

if TYPE_CHECKING:
    from preclassifier.tree.tree import Tree

_UNITS = {
    "groups": "from pages or writers that were held out whole",
    "glyphs": "that were held out one by one",
    "test_rows": "that it marks for testing",
}
_UNRECORDED = (
    "This file records neither their pages nor any that were blank or repeated, so the bound says "
    "nothing of other pages. Audit the tree on the dataset for one that does."
)


class DatasetUse(BaseModel, frozen=True):
    """How a job divided a dataset, as the terms of its classes record it."""

    dataset: str
    holdout: float = Field(ge=0, lt=1)
    held_out_by: HeldOutBy
    unseen: int = Field(ge=0)
    seed: int
    named_groups: bool = False
    aligned: bool = False


class HeldOut(GroupedTally):
    """Untouched glyphs of one dataset. They are measured, and no stopping rule certifies them.

    The bounds have the certificate's confidence.
    """

    dataset: str
    held_out_by: HeldOutBy = Field(description="Groups are pages or writers.")
    mean_symbols: float = Field(description="Distinct symbols in a shortlist.")
    unseen: int = Field(description="Not counted: glyphs of symbols that only held-out rows have.")
    unreadable: int = Field(default=0, description="Rows that are blank or not one glyph.")
    used_in_building: int = Field(
        default=0, description="Not counted: rows with the very pixels of one that built the tree."
    )
    statement: str = Field(description="The same, in words.")


class _Glyphs(NamedTuple):
    """Held-out glyphs after lookup."""

    prints: NDArray[np.uint64]
    groups: NDArray[np.int64]
    copies: NDArray[np.int64]
    is_read: NDArray[np.bool_]
    is_listed: NDArray[np.bool_]
    symbols: NDArray[np.int64]


def dataset_use(population: ClassPopulation) -> DatasetUse | None:
    """None for a class that was not made from real glyphs."""
    terms = population.terms
    if terms.source.get("kind") != KIND:
        return None
    try:
        return DatasetUse.model_validate(terms.source | {"seed": terms.seed})
    except ValidationError:
        return None


def built_from(populations: Sequence[ClassPopulation]) -> NDArray[np.uint64]:
    """The fingerprints of the real glyphs that these classes record being built from."""
    prints = [each.real.built_prints for each in populations if each.real]
    return np.concatenate([np.empty(0, np.uint64), *prints])


def held_out_of(tree: "Tree", confidence: float) -> list[HeldOut]:
    """One entry for each dataset that has glyphs which played no part in the tree."""
    uses: dict[str, dict[DatasetUse, None]] = defaultdict(dict)
    classes: dict[str, dict[str, ClassPopulation]] = defaultdict(dict)
    unrecorded = set()
    for each in tree.populations:
        if use := dataset_use(each):
            uses[use.dataset][use] = None
            classes[use.dataset].setdefault(each.symbol, each)
            if each.real is None:
                unrecorded.add(use.dataset)
    found = []
    for dataset, (use, *others) in uses.items():
        # If merged jobs divided a dataset in two ways, one built from what the other held out,
        # and only fingerprints can tell which glyphs neither did.
        if not (others and dataset in unrecorded):
            columns = zip(*(_looked_up(tree, c) for c in classes[dataset].values()), strict=True)
            glyphs = _Glyphs._make(map(np.concatenate, columns))
            is_used = np.isin(glyphs.prints, built_from(tree.populations))
            if not is_used.all():
                found.append(_held_out(use, glyphs, is_used, confidence, dataset not in unrecorded))
    return found


def _looked_up(tree: "Tree", population: ClassPopulation) -> _Glyphs:
    real = population.real or _from_leaves(np.repeat(*population.held_out))
    is_read = real.held_leaves >= 0
    if tree.gate and population.real:
        sifted = tree.sift_located(tree.structure.locate_points(population.held_out_points))
    else:
        sifted = whole_leaves(real.held_leaves[is_read], tree.contents)
    sifted = sifted.by_symbol(tree.contents)
    own = tree.contents.symbols.index(population.symbol)
    is_own = tree.contents.symbol_numbers[sifted.members] == own
    is_listed, symbols = np.zeros(len(is_read), np.bool_), np.zeros(len(is_read), np.int64)
    is_listed[np.flatnonzero(is_read)[sifted.owners[is_own]]] = True
    symbols[is_read] = np.diff(sifted.offsets)
    return _Glyphs(
        real.held_prints, real.held_groups, real.held_copies, is_read, is_listed, symbols
    )


def _from_leaves(leaves: NDArray[np.int32]) -> RealGlyphs:
    """What is known of a class whose file holds only the leaves of its held-out glyphs."""
    ones = np.ones(len(leaves), np.int64)
    prints = np.zeros(len(leaves), np.uint64)
    return RealGlyphs(prints[:0], ones[:0], prints, leaves, NO_GROUP * ones, ones)


def _held_out(
    use: DatasetUse, glyphs: _Glyphs, is_used: NDArray[np.bool_], confidence: float, recorded: bool
) -> HeldOut:
    groups = np.where(glyphs.groups == NO_GROUP, NO_GROUP, new_groups(glyphs.groups, is_used))
    counts = glyphs.is_read & ~is_used
    evidence = Evidence(~glyphs.is_listed, glyphs.copies, groups).take(counts)
    found = HeldOut(
        **use.model_dump(include={"dataset", "held_out_by", "unseen"}),
        **evidence.tally(confidence, by_group=use.named_groups),
        mean_symbols=float(glyphs.symbols[counts].sum() / max(counts.sum(), 1)),
        unreadable=int(glyphs.copies[~glyphs.is_read & ~is_used].sum()),
        used_in_building=int(glyphs.copies[is_used].sum()),
        statement="",
    )
    sentences = [*_sentences(found, confidence, recorded), *([ALIGNED] if use.aligned else [])]
    found.statement = " ".join(sentences)
    return found


def _sentences(found: HeldOut, confidence: float, recorded: bool) -> Iterator[str]:
    yield (
        f"Measured, not certified, on real glyphs of dataset {found.dataset} "
        f"{_UNITS[found.held_out_by]}: {found.finding()}"
    )
    if recorded:
        yield found.upper_bounds(confidence)
    else:
        yield (
            f"With {stated(confidence)} confidence, the error on more glyphs of the same pages or "
            f"writers is at most {at_most(found.upper_bound)}. {_UNRECORDED}"
        )
    if found.unreadable:
        yield f"Another {found.unreadable:,} are blank or not one glyph, and got no shortlist."
    if found.used_in_building:
        yield f"Another {found.used_in_building:,} are copies of glyphs that built the tree."
    if found.unseen:
        yield f"Another {found.unseen:,} have symbols that the rest of the dataset lacks."
