"""Growth from end to end: samples, projections, planes and, for a gate, anchors."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from defect_model import Source
from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.limits import limits
from preclassifier.growth.anchors import fit_anchors
from preclassifier.growth.discriminants import fit_projections
from preclassifier.growth.planes import grow_planes
from preclassifier.growth.samples import draw_features
from preclassifier.growth.sizes import GROWTH_STREAM, default_leaves, growth_samples_per_style
from preclassifier.growth.styles import find_styles, style_count
from preclassifier.plan import Plan
from preclassifier.structure.anchors import AXES
from preclassifier.structure.structure import Structure

_PROJECTION_SAMPLES = 200_000
# The share of growth's time that goes to drawing its samples.
_DRAWING_SHARE = 0.7


def grow(
    sources: Sequence[Source],
    plan: Plan,
    *,
    threads: int = 1,
    progress: Callable[[float], None] = lambda _: None,
) -> Structure:
    """Grow the tree on samples of every class. An exception from `progress` ends the work."""
    has_gate, count = plan.rule == "gated", growth_samples_per_style(plan, len(sources))
    styles = [style_count(source) if has_gate else 1 for source in sources]
    rows, labels = draw_features(
        sources,
        GROWTH_STREAM,
        [count * each for each in styles],
        threads=threads,
        progress=lambda done: progress(_DRAWING_SHARE * done),
    )
    if not len(rows):  # Nothing was readable. One leaf lets population report that.
        rows, labels = np.zeros((1, rows.shape[1]), np.uint8), np.zeros(1, np.int32)
    if has_gate:
        _label_by_style(rows, labels, styles, lambda: progress(_DRAWING_SHARE))
    step = 1 + len(rows) // _PROJECTION_SAMPLES
    projections = fit_projections(rows[::step], labels[::step], AXES, fill=has_gate)
    points = projections.apply(rows)
    del rows  # four fifths of the memory
    most_leaves = limits().max_leaves if plan.pruning else default_leaves(plan, len(sources))
    nodes = grow_planes(
        points,
        labels,
        leaves=plan.leaves or most_leaves,
        pruning=plan.pruning,
        threads=threads,
        progress=lambda done: progress(_DRAWING_SHARE + (1 - _DRAWING_SHARE) * min(done, 1)),
    )
    return Structure(nodes, projections, fit_anchors(nodes, points, labels) if has_gate else None)


def _label_by_style(
    rows: NDArray[np.uint8],
    labels: NDArray[np.int32],
    most_styles: Sequence[int],
    still_alive: Callable[[], None],
) -> None:
    """In place, make each style a class of its own, with its rows together."""
    bounds, found = offsets_of(np.bincount(labels)).tolist(), 0
    for start, end, most in zip(bounds, bounds[1:], most_styles, strict=False):
        styles = find_styles(rows[start:end], most)
        if most > 1:
            rows[start:end] = rows[start:end][np.argsort(styles, kind="stable")]
            still_alive()
        labels[start:end] = found + np.sort(styles)
        found += int(styles.max(initial=-1)) + 1
