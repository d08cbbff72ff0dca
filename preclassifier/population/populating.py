"""Population: where one class lies in a structure, and what that was found from."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from defect_model import FontSource, Sampler, Source
from defect_model.datasets.source import GlyphSource
from defect_model.fonts import BUNDLED_IDS, draw_artwork
from glyphsieve_io.bitmaps import offsets_of
from preclassifier.growth.samples import readable_features
from preclassifier.growth.sizes import GROWTH_STREAM, growth_samples_per_style
from preclassifier.growth.styles import centres_of, find_styles, style_count
from preclassifier.plan import Plan
from preclassifier.population.records import (
    BOUNDLESS,
    ClassPopulation,
    Extent,
    LeafCounts,
    RealGlyphs,
    Region,
    Terms,
)
from preclassifier.population.rules import RULES
from preclassifier.population.rules.gated import Gated, GrowingRegion
from preclassifier.population.stream import LeafStream, Progress
from preclassifier.structure.anchors import NO_POINTS
from preclassifier.structure.planes import Points
from preclassifier.structure.structure import Located, Structure

# A class's trial has enough samples to expect this many misses at the target. That would double
# the cost of a gated class, so many of those share a total instead, down to the least.
TRIAL_MISSES, TRIAL_MISSES_IN_ALL, LEAST_TRIAL_MISSES = 10, 4000, 2
# The points that a tree keeps of its trial give the mean length of a list to about 2%.
TRIAL_POINTS, MOST_TRIAL_POINTS_PER_CLASS = 8192, 128
# A stream's name seeds its samples, so this one stays as released trees have it.
_TRIAL_STREAM = "audit"
_EXTENT_PIXELS_PER_EM = 128


def populate(
    structure: Structure,
    source: Source,
    plan: Plan,
    *,
    class_count: int,
    symbol_count: int = 1,
    progress: Progress | None = None,
) -> ClassPopulation:
    """Populate one class of a job with so many classes and symbols, then put it to its trial."""
    if plan.rule == "gated" and structure.anchors is None:
        plan = plan.model_copy(update={"rule": "martingale"})
    sampler, alpha = source.open(), plan.alpha(class_count)
    rule = RULES[plan.rule](plan.target_error, alpha)
    report = progress or (lambda *_: None)
    stream = LeafStream(structure, sampler, "populate", plan.budget, report)

    def still_alive(*_: int) -> None:
        report(0, 0)

    growing = region = None
    if isinstance(rule, Gated):
        styles, grown = style_count(source), growth_samples_per_style(plan, class_count)
        count = start_samples(plan, class_count)
        centres, samples = _survey(structure, sampler, styles, grown, count, still_alive)
        growing = GrowingRegion(structure, centres, symbol_count)
        if len(centres):
            growing.start(samples)
        leaves, hits, certified = rule.populate(stream, growing)
        region = growing.finished()
    else:
        leaves, hits, certified = rule.populate(stream)
        if structure.anchors is not None:
            grown = growth_samples_per_style(plan, class_count)
            region = _whole(leaves, _survey(structure, sampler, 1, grown, 0, still_alive)[0])

    trial_hits, size = np.zeros_like(hits), trial_samples(plan, class_count)
    trial = LeafStream(structure, sampler, _TRIAL_STREAM, size, still_alive)
    wanted = min(math.ceil(TRIAL_POINTS / class_count), MOST_TRIAL_POINTS_PER_CLASS)
    points, misses = NO_POINTS, 0
    for batch in trial.tallied(size, trial_hits):
        if region:
            points = np.concatenate([points, batch.points[: wanted - len(points)]])
            outside = growing.outside(batch) if growing else ~np.isin(batch.leaves, leaves)
            misses += int(outside.sum())
    real, held_out = _real_glyphs(structure, source)
    held_out_hits = np.bincount(held_out.leaves)
    asked = plan.model_dump(include=set(Terms.model_fields))
    found = ClassPopulation(
        source.font,
        source.symbol,
        Terms(**asked, alpha=alpha, source=source.description),
        certified,
        stream.samples,
        stream.unreadable,
        stream.failures,
        _sparse(hits, leaves),
        _sparse(trial_hits, np.flatnonzero(trial_hits)),
        _sparse(held_out_hits, np.flatnonzero(held_out_hits)),
        real,
    )
    if region is None:
        return found
    return replace(
        found,
        region=region,
        trial_misses=misses,
        trial_points=points,
        held_out_points=held_out.points,
        extent=_extent(source),
        font_name=_font_name(source),
    )


def start_samples(plan: Plan, class_count: int) -> int:
    """What each style of a class draws before its stopping rule begins."""
    rule = RULES[plan.rule](plan.target_error, plan.alpha(class_count))
    return min(rule.start_samples, plan.budget) if isinstance(rule, Gated) else 0


def trial_samples(plan: Plan, class_count: int) -> int:
    misses: float = TRIAL_MISSES
    if plan.rule == "gated":
        misses = min(max(TRIAL_MISSES_IN_ALL / class_count, LEAST_TRIAL_MISSES), TRIAL_MISSES)
    return min(plan.budget, math.ceil(misses / plan.target_error))


def _survey(
    structure: Structure,
    sampler: Sampler,
    styles: int,
    grown: int,
    count: int,
    still_alive: Callable[[], None],
) -> tuple[Points, Located]:
    """A class's centres, and at least `count` samples for each of its styles.

    The first `grown` for each style are those that growth drew, so these centres are the very
    ones that it made anchors, and no record of which was whose is needed.
    """
    rows = np.concatenate([*readable_features(sampler, GROWTH_STREAM, styles * grown)])
    points = [structure.projections.apply(rows)]
    centres = centres_of(points[0], find_styles(rows, styles)) if len(rows) else NO_POINTS
    for rows in readable_features(sampler, GROWTH_STREAM, styles * count, styles * grown):
        points.append(structure.projections.apply(rows))
        still_alive()
    return centres, structure.locate_points(np.concatenate(points))


def _whole(leaves: NDArray[np.intp], centres: Points) -> Region:
    """The region of a class that fills its leaves. Its one centre serves only to order lists."""
    centre = centres if len(centres) else np.zeros((1, centres.shape[1]), np.uint8)
    reach = np.array([BOUNDLESS], np.int32)
    return Region(centre, reach, offsets_of([len(leaves)]), leaves.astype(np.int32))


def _real_glyphs(structure: Structure, source: Source) -> tuple[RealGlyphs | None, Located]:
    """The record of a dataset's class, and where its readable held-out glyphs lie."""
    if not isinstance(source, GlyphSource):
        return None, Located(NO_POINTS, np.empty(0, np.int32))
    split, held = source.split, source.held_out
    built, blank = split.building[source.symbol], split.blank[source.symbol]
    located = structure.locate(split.bitmaps(held))
    real = RealGlyphs(
        split.fingerprints[built],
        np.array([split.copies[built].sum() + blank, blank], np.int64),
        split.fingerprints[held],
        located.leaves.astype(np.int32),
        split.groups[held],
        split.copies[held],
    )
    return real, located.take(located.leaves >= 0)


def _font_name(source: Source) -> str | None:
    if not isinstance(source, FontSource) or source.font in BUNDLED_IDS:
        return None
    return f"{source.face.family} {source.face.style}"


def _extent(source: Source) -> Extent | None:
    if not isinstance(source, FontSource):
        return None
    art = draw_artwork(source.face, source.symbol, _EXTENT_PIXELS_PER_EM)
    height, width = art.coverage.shape
    pixels = (-art.top, -art.top - height, art.left, art.left + width, round(art.advance))
    return Extent(*(each / art.pixels_per_em for each in pixels))


def _sparse(hits: NDArray[np.int64], leaves: NDArray[np.intp]) -> LeafCounts:
    return LeafCounts(leaves.astype(np.int32), hits[leaves])
