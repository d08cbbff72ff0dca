"""How large a tree to grow, and on how many samples."""

import math

from glyphsieve_io.limits import limits
from preclassifier.plan import Plan

GROWTH_STREAM = "grow"

# Without a gate, pruning keeps rising with more leaves, but so do the samples that a class needs.
# So a small alphabet gets several leaves for each class, and a large one gets one.
LEAVES_PER_CLASS = 4
SMALL_TREE_LEAVES = (256, 4096)
SAMPLES_PER_LEAF = 128
SAMPLES_PER_CLASS_RANGE = (32, 2048)
MOST_GROWTH_SAMPLES = 2_000_000

# With a gate, leaves only save distances, and each wall can cost a scan its class. So there are
# few: this many for each root of the classes, and no more than one for every few classes.
GATED_LEAVES_PER_ROOT, GATED_CLASSES_PER_LEAF, LEAST_GATED_LEAVES = 4, 4, 4
GATED_GROWTH_SAMPLES, GATED_SAMPLES_RANGE = 65_536, (64, 256)


def default_leaves(plan: Plan, class_count: int) -> int:
    if plan.rule == "gated":
        few = GATED_LEAVES_PER_ROOT * math.sqrt(class_count)
        leaves = _power_of_two(min(few, class_count / GATED_CLASSES_PER_LEAF))
        return min(max(leaves, LEAST_GATED_LEAVES), limits().max_leaves)
    least, most = SMALL_TREE_LEAVES
    rounded = _power_of_two(class_count)
    return min(max(min(LEAVES_PER_CLASS * rounded, most), rounded, least), limits().max_leaves)


def growth_samples_per_style(plan: Plan, class_count: int) -> int:
    """Without a gate, every class counts as one style."""
    leaves = max(plan.leaves or 0, default_leaves(plan, class_count))
    wanted = SAMPLES_PER_LEAF * leaves // class_count
    if plan.rule == "gated":
        least, most = GATED_SAMPLES_RANGE
        wanted = min(max(wanted, GATED_GROWTH_SAMPLES // class_count, least), most)
    least, most = SAMPLES_PER_CLASS_RANGE
    return min(max(min(wanted, MOST_GROWTH_SAMPLES // class_count), least), most)


def _power_of_two(number: float) -> int:
    return 1 << round(math.log2(max(number, 1)))
