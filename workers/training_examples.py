"""From a training request to the examples to learn from, and those to be measured on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from classifiers import Examples
from classifiers.attribute_table import parse_attribute_table
from classifiers.registry import MODELS
from defect_model.datasets import hold_out
from defect_model.datasets.fingerprints import distinct, fingerprints
from defect_model.datasets.source import FONT_PREFIX
from defect_model.fonts.alphabets import name_symbols
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit, limits
from preclassifier import Tree
from preclassifier.building.classes import font_classes
from preclassifier.building.request import SourceRequest
from preclassifier.tree.evidence import ALIGNED
from workers.errors import NotFound
from workers.store import Store
from workers.training_request import TrainingRequest

# A method's default for each class is meant for many classes. Few classes get this many in all.
_LEAST_GENERATED = 20_000
# Enough to measure an error of 1% to about a seventh of itself.
_MEASURED = 5_000
_MEASURING = "recogniser evaluation"


@dataclass(frozen=True)
class TrainingSet:
    """No glyph is drawn until the examples are read, so this is cheap to make."""

    examples: Examples
    held_out: Examples
    uses: Sequence[str] = ()  # the stored items that must stay until the job ends
    warnings: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)  # the headings of a table of attributes


def training_set(request: TrainingRequest, store: Store) -> TrainingSet:
    """Check a request against what is stored."""
    try:
        if request.dataset is not None:
            return _from_dataset(request, request.dataset, store)
        if request.attributes is not None:
            return _from_attributes(request, request.attributes)
        if request.tree is not None:
            return _from_tree(request, request.tree, store)
    except NotFound as error:
        # The request is at fault; the thing that it was sent to is not missing.
        raise InputError(str(error)) from error
    return _generated(request, request, store)


def _from_dataset(request: TrainingRequest, dataset_id: str, store: Store) -> TrainingSet:
    dataset = store.datasets.get(dataset_id)
    held = hold_out(dataset, request.holdout, request.settings.seed)
    prints = fingerprints(dataset.greys)
    rows, copies = distinct(dataset, prints, np.flatnonzero(~held))
    learned = dataset.take(rows)
    # A copy of an example would flatter the evaluation. Other repeats count, as in any use.
    is_copy = held & np.isin(prints, prints[rows])
    warnings = _unlearned(set(dataset.symbols) - set(learned.symbols))
    if is_copy.any():
        warnings.append(f"{is_copy.sum():,} held-out glyphs copy an example, and are not measured.")
    if dataset.aligned[held].any():
        warnings.append(ALIGNED)
    if request.settings.method == "cascade" and (dataset.groups != "").any():
        warnings.append(
            "accepted_error_bound is for more glyphs of the pages or writers that were learned "
            "from, and says nothing of others."
        )
    return TrainingSet(
        replace(Examples.of_dataset(learned), copies=copies),
        Examples.of_dataset(dataset.take(held & ~is_copy)),
        [store.datasets.reference(dataset_id)],
        warnings,
    )


def _from_attributes(request: TrainingRequest, text: str) -> TrainingSet:
    table = parse_attribute_table(text)
    whole = Examples.of_attributes(table.rows, table.labels)
    held = whole.random_share(request.holdout, request.settings.seed)
    examples = whole.where(~held)
    learned = {whole.classes[label].symbol for label in set(examples.labels.tolist())}
    warnings = _unlearned(set(table.labels) - learned)
    # Rows of a few coarse numbers also coincide by chance, so they are told of and not dropped.
    kinds = np.unique(table.rows, axis=0, return_inverse=True)[1].ravel()
    if equal := np.isin(kinds[held], kinds[~held]).sum():
        warnings.append(
            f"{equal:,} of the {held.sum():,} held-out rows equal a row that is learned. If they "
            "are copies of it, the evaluation is too good."
        )
    return TrainingSet(examples, whole.where(held), (), warnings, table.columns)


def sources_of_tree(tree: Tree) -> dict[str, Any]:
    """The fields of a request for the fonts and symbols of a tree, and its first defects."""
    fonts, symbols = (
        list(dict.fromkeys(names)) for names in zip(*tree.contents.classes, strict=True)
    )
    if real := next((font for font in fonts if font.startswith(FONT_PREFIX)), None):
        raise InputError(
            "This tree was built from real glyphs. Train from their dataset, "
            f"{real.removeprefix(FONT_PREFIX)!r}, in place of the tree."
        )
    defects = tree.populations[0].terms.source.get("defects", {})
    return {"fonts": fonts, "alphabet": symbols, "defects": defects}


def _from_tree(request: TrainingRequest, tree_id: str, store: Store) -> TrainingSet:
    fields = sources_of_tree(store.trees.get(tree_id))
    if "defects" in request.model_fields_set:
        fields["defects"] = request.defects
    return _generated(request, SourceRequest(**fields), store, [store.trees.reference(tree_id)])


def _generated(
    request: TrainingRequest, classes: SourceRequest, store: Store, uses: Sequence[str] = ()
) -> TrainingSet:
    resolved = font_classes(classes, store.library.face, seed=request.settings.seed)
    sources = resolved.sources
    usual = max(MODELS[request.settings.method].samples_per_class, _LEAST_GENERATED // len(sources))
    most = max(1, limits().max_dataset_glyphs // len(sources))
    count = request.samples_per_class or min(usual, most)
    check_limit("max_dataset_glyphs", count * len(sources), "the number of samples to learn from")
    return TrainingSet(
        Examples.generated(sources, count),
        Examples.generated(sources, min(count, -(-_MEASURED // len(sources))), _MEASURING),
        [*uses, *store.fonts.references({source.font for source in sources})],
        resolved.warnings,
    )


def _unlearned(symbols: set[str]) -> list[str]:
    if not symbols:
        return []
    return [
        f"Every example of these is held out, so they are not learned: "
        f"{name_symbols(sorted(symbols))}. Give more examples, or set holdout to 0."
    ]
