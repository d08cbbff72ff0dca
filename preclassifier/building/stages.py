"""The stages of a job: grow a structure, populate each class, assemble the tree."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import partial

import numpy as np

from defect_model import Defects, FontSource, Source
from defect_model.fonts import BUNDLED_IDS, bundled_face
from glyphsieve_io.limits import limits
from preclassifier.building.failure_curve import curve_gains
from preclassifier.growth.growing import grow
from preclassifier.growth.sizes import default_leaves
from preclassifier.plan import Plan
from preclassifier.population.populating import populate
from preclassifier.population.records import ClassPopulation
from preclassifier.population.rules import RULES
from preclassifier.structure.structure import Structure
from preclassifier.tree.tree import Tree

# The leaves that a class reaches, as a power law fitted to jobs with the default defects.
_SPREAD, _SPREAD_BY_LEAVES, _SPREAD_BY_CLASSES, _SPREAD_BY_TARGET = 0.4, 0.7, 0.2, 0.2
_LEAVES_PER_PRUNING = 6
# A class may need more samples than expected, so only its end counts it as wholly done.
_MOST_OF_AN_OPEN_CLASS = 0.9

#: Is given the share of the work that is done, and by keyword what the job's counters gain. An
#: exception from it ends the work.
Advance = Callable[..., None]


def _unheeded(*_: object, **gains: int) -> None:
    pass


def expected_leaves(plan: Plan, class_count: int) -> int:
    if plan.pruning:
        return min(math.ceil(_LEAVES_PER_PRUNING * plan.pruning), limits().max_leaves)
    return plan.leaves or default_leaves(plan, class_count)


def expected_samples_per_class(plan: Plan, leaves: int, class_count: int) -> int:
    """A rough figure, for estimates, progress and the size of shards."""
    rule = RULES[plan.rule](plan.target_error, plan.alpha(class_count))
    spread = _SPREAD * leaves**_SPREAD_BY_LEAVES / class_count**_SPREAD_BY_CLASSES
    failures = min(leaves, spread * plan.target_error**-_SPREAD_BY_TARGET)
    return min(plan.budget, math.ceil(rule.expected_samples(failures)))


def populate_shard(
    structure: Structure,
    sources: Sequence[Source],
    plan: Plan,
    *,
    class_count: int,
    symbol_count: int,
    advance: Advance = _unheeded,
) -> list[ClassPopulation]:
    """Populate some classes of a job that has so many classes and symbols, one after another."""
    expected = expected_samples_per_class(plan, structure.leaf_count, class_count)
    counts = {"class_count": class_count, "symbol_count": symbol_count}
    populations: list[ClassPopulation] = []
    drawn = 0

    def progress(samples: int, failures: int) -> None:
        nonlocal drawn
        drawn += samples
        done = len(populations) + min(drawn / expected, _MOST_OF_AN_OPEN_CLASS)
        curve = curve_gains(drawn, samples, failures)
        advance(done / len(sources), samples=samples, failures=failures, **curve)

    for source in sources:
        drawn = 0
        populations.append(populate(structure, source, plan, progress=progress, **counts))
        advance(len(populations) / len(sources), classes_done=1)
    return populations


def assemble(
    structure: Structure,
    populations: Sequence[ClassPopulation],
    *,
    base: Tree | None = None,
    warnings: Sequence[str] = (),
) -> Tree:
    """The tree of these classes, after those of `base`, which has the same structure."""
    if base is None:
        return Tree(structure, populations, warnings)
    return Tree(structure, [*base.populations, *populations], [*base.warnings, *warnings])


def build(
    sources: Sequence[Source],
    plan: Plan,
    *,
    base: Tree | None = None,
    warnings: Sequence[str] = (),
    threads: int = 1,
    advance: Advance = _unheeded,
) -> Tree:
    """Every stage in this process, with a shard for each class. The workers make the same tree.

    `advance` is also given the stage's name, first. It is called from several threads.
    """
    advance("grow", 0)
    growing = partial(advance, "grow")
    structure = base.structure if base else grow(sources, plan, threads=threads, progress=growing)
    populations: list[ClassPopulation] = []
    abandoned = threading.Event()
    counts = {"class_count": len(sources), "symbol_count": len({each.symbol for each in sources})}

    def populating(_: float, **gains: int) -> None:
        if abandoned.is_set():
            raise CancelledError
        advance("populate", len(populations) / len(sources), **gains)

    def shard(source: Source) -> list[ClassPopulation]:
        return populate_shard(structure, [source], plan, advance=populating, **counts)

    with ThreadPoolExecutor(threads) as pool:
        try:
            for found in pool.map(shard, sources):
                populations += found
        finally:
            abandoned.set()  # Ctrl-C must not wait for a class that has an hour to go.
            pool.shutdown(cancel_futures=True)
    advance("merge", 0)
    return assemble(structure, populations, base=base, warnings=warnings)


def warm_up() -> None:
    """Compile or load every kernel, so that forked children need not. No thread outlives it."""
    sources = [FontSource(bundled_face(BUNDLED_IDS[0]), symbol, Defects(), 0) for symbol in "ox"]
    tree = build(sources, Plan(target_error=0.5, leaves=2))
    populate(tree.structure, sources[0], Plan(rule="ranked", target_error=0.5), class_count=1)
    Tree.from_bytes(tree.to_bytes()).lookup([np.zeros((1, 1), np.uint8)])
