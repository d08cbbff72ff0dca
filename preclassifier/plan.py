"""The settings of a population job that shape the tree and its certificate."""

import math
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from glyphsieve_io.limits import check_limit

RuleName = Literal["gated", "baird-mallows", "martingale", "ranked"]

Whole = Annotated[int, Field(strict=True)]
Real = Annotated[float, Field(strict=True, allow_inf_nan=False)]

# One class would need a thousand million samples to go lower.
SMALLEST_TARGET = 1e-7
LEAST_DEFAULT_BUDGET = 1_000_000
DEFAULT_BUDGET_FAILURES = 10_000


class Plan(BaseModel):
    """What to promise, and how large a tree to grow."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    target_error: Real = Field(
        default=0.01,
        gt=0,
        lt=1,
        description="The highest chance of dropping the true class, per class.",
    )
    confidence: Real = Field(
        default=0.95,
        gt=0,
        lt=1,
        description="The chance that the promise made about a class is true.",
    )
    simultaneous: bool = Field(
        default=False, strict=True, description="Make the confidence hold for all classes at once."
    )
    rule: RuleName = Field(default="gated", description="The stopping rule.")
    leaves: Whole | None = Field(
        default=None, ge=1, description="Grow the tree to this many leaves."
    )
    pruning: Real | None = Field(
        default=None,
        ge=1,
        description="Grow until the growth samples are pruned by this factor, as the paper does. "
        "Population then lowers the factor several times over.",
    )
    max_samples_per_class: Whole | None = Field(
        default=None,
        ge=1,
        description="The population budget. A class that needs more is left uncertified. "
        "By default, 10,000 / target_error and at least a million.",
    )
    seed: Whole = Field(
        default=0, ge=0, lt=2**63, description="The same request gives the same tree."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.leaves is not None and self.pruning is not None:
            raise ValueError("give leaves or pruning, not both: either one ends growth")
        if self.target_error < SMALLEST_TARGET:
            raise ValueError(f"target_error must be at least {SMALLEST_TARGET:g}")
        check_limit("max_leaves", self.leaves or 0, "the number of leaves")
        check_limit("max_samples_per_class", self.max_samples_per_class or 0, "the sample budget")
        return self

    @property
    def budget(self) -> int:
        """The most samples that one class may draw in population."""
        default = max(LEAST_DEFAULT_BUDGET, math.ceil(DEFAULT_BUDGET_FAILURES / self.target_error))
        return self.max_samples_per_class or default

    def alpha(self, class_count: int) -> float:
        """The chance of a false stop that each class is allowed."""
        return (1 - self.confidence) / (class_count if self.simultaneous else 1)
