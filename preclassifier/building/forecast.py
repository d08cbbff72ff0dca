"""What a job will cost, from a few timed samples and a fit to measured jobs."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from defect_model import Source
from preclassifier.building.stages import expected_samples_per_class
from preclassifier.glyphs.cleanup import clean
from preclassifier.glyphs.features import FEATURE_COUNT, extract
from preclassifier.growth.sizes import growth_samples_per_style
from preclassifier.growth.styles import style_count
from preclassifier.plan import Plan
from preclassifier.population.populating import start_samples, trial_samples
from preclassifier.structure.anchors import AXES

_TIMED_CLASSES = 12
_TIMED_SAMPLES = 192
_ROUNDS, _ENOUGH_SECONDS = 25, 0.5
# Classes run symbol by symbol through each font, so even steps could time one symbol alone.
_STEP = (math.sqrt(5) - 1) / 2
# Projecting, routing, the rule, and samples drawn past its stop add this much to a timed sample.
_OVERHEAD = 1.35
# A gate adds its distances to that, and costs each class about two more openings to start.
_GATED_OVERHEAD, _GATED_OPENINGS = 1.7, 3
# Searching for planes costs about this many timed samples, for each growth sample at each depth.
_SEARCH_COST = 0.12
# A worker with its kernels loaded, before any job.
_WORKER_BYTES = 220_000_000
_BYTES_PER_GROWTH_SAMPLE = FEATURE_COUNT + 2 * AXES
_BYTES_PER_LEAF = 4000
_BYTES_PER_CLASS = 12_000


class Forecast(NamedTuple):
    samples: int  # in population
    growth_seconds: float  # of CPU time, as is the next
    population_seconds: float
    memory_bytes: int  # of the largest process


def forecast(sources: Sequence[Source], plan: Plan, leaves: int, *, grows: bool) -> Forecast:
    """The cost of populating a tree of `leaves`, and of growing it first if `grows`."""
    classes, is_gated = len(sources), plan.rule == "gated"
    opening, drawing = _time_classes(sources)
    samples = classes * expected_samples_per_class(plan, leaves, classes)
    styles = sum(map(style_count, sources)) if is_gated else classes
    drawn = samples + styles * start_samples(plan, classes) + classes * trial_samples(plan, classes)
    grown = styles * growth_samples_per_style(plan, classes) if grows else 0
    search = _SEARCH_COST * math.log2(leaves)
    overhead, openings = (_GATED_OVERHEAD, _GATED_OPENINGS) if is_gated else (_OVERHEAD, 1)
    return Forecast(
        samples,
        grows * classes * opening + grown * drawing * (_OVERHEAD + search),
        classes * opening * openings + drawn * drawing * overhead,
        _WORKER_BYTES
        + grown * _BYTES_PER_GROWTH_SAMPLE
        + leaves * _BYTES_PER_LEAF
        + classes * _BYTES_PER_CLASS,
    )


def _time_classes(sources: Sequence[Source]) -> tuple[float, float]:
    """The mean seconds to open a class, and to take one of its samples as far as features."""
    places = {int(number * _STEP % 1 * len(sources)) for number in range(_TIMED_CLASSES)}
    chosen = [sources[place] for place in sorted(places)]
    _time_class(chosen[0])  # It may load kernels, so it is not counted.
    rounds: list[list[tuple[float, float]]] = []
    started = time.thread_time()
    # Cold caches and a busy spell only add time, and a job outlasts them: keep each class's least.
    while len(rounds) < _ROUNDS and time.thread_time() - started < _ENOUGH_SECONDS:
        rounds.append([_time_class(source) for source in chosen])
    opening, drawing = np.min(rounds, axis=0).mean(axis=0).tolist()
    return opening, drawing


def _time_class(source: Source) -> tuple[float, float]:
    started = time.thread_time()
    sampler = source.open()
    opened, count = time.thread_time(), min(sampler.batch, _TIMED_SAMPLES)
    extract(clean(sampler.draw("forecast", 0, count).bitmaps))
    return opened - started, (time.thread_time() - opened) / count
