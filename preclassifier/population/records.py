"""What population found for one class, and on which terms."""

from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from preclassifier.plan import RuleName
from preclassifier.structure.anchors import NO_POINTS
from preclassifier.structure.planes import Points

Share = Annotated[float, Field(gt=0, le=1)]


class Terms(BaseModel):
    """What was asked of a class, and on which distribution. The classes of a job share these."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    rule: RuleName
    target_error: Share
    confidence: Share
    simultaneous: bool
    alpha: Share
    seed: int
    source: dict[str, Any]


class LeafCounts(NamedTuple):
    """Samples by leaf, for some leaves in rising order."""

    leaves: NDArray[np.int32]
    counts: NDArray[np.int64]


NO_SAMPLES = LeafCounts(np.empty(0, np.int32), np.empty(0, np.int64))


#: A reach is a ratio of squared distances, in these parts of 1.
REACH_UNIT = 256
#: This reach takes in every point.
BOUNDLESS = 2**30


class Region(NamedTuple):
    """Where a class lies in a tree with a gate: near any of its centres, in that centre's leaves.

    Centre c holds `leaves[offsets[c]:offsets[c + 1]]`, in rising order. In those it takes a point
    whose squared distance is at most `reaches[c]` / REACH_UNIT times the point's yardstick.
    """

    centres: Points
    reaches: NDArray[np.int32]
    offsets: NDArray[np.int64]
    leaves: NDArray[np.int32]


class Extent(NamedTuple):
    """The box round a symbol's ink, and its advance, in ems from the pen. y runs upwards."""

    top: float
    bottom: float
    left: float
    right: float
    advance: float


class RealGlyphs(NamedTuple):
    """The glyphs of a dataset's class, so that they can be recognised and weighed later."""

    built_prints: NDArray[np.uint64]  # fingerprints
    built_rows: NDArray[np.int64]  # two counts: the rows that were to build it; the blank ones
    # One entry for each distinct held-out glyph.
    held_prints: NDArray[np.uint64]
    held_leaves: NDArray[np.int32]  # negative for an image with no single glyph
    held_groups: NDArray[np.int64]
    held_copies: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class ClassPopulation:
    font: str
    symbol: str
    terms: Terms
    certified: bool
    samples: int  # with the unreadable ones
    unreadable: int
    failures: int
    kept: LeafCounts
    trial: LeafCounts  # fresh samples that played no part in the above
    held_out: LeafCounts = NO_SAMPLES  # untouched real glyphs that played none either
    real: RealGlyphs | None = None  # None for a font, and in files from before it was recorded
    # The rest are for a tree with a gate, where a leaf alone does not tell an image's list.
    region: Region | None = None
    trial_misses: int = 0  # the trial's samples outside the region
    trial_points: Points = field(default_factory=NO_POINTS.copy)  # its first few, to size lists
    held_out_points: Points = field(default_factory=NO_POINTS.copy)
    extent: Extent | None = None  # None for real glyphs
    font_name: str | None = None  # of a font that is not bundled, whose id is only a hash
