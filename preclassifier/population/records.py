"""What population found for one class, and on which terms."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from preclassifier.plan import RuleName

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
