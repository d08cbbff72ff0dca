"""The distributions that a defect parameter can follow, and how values are drawn from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, model_validator
from scipy.special import ndtr, ndtri

from glyphsieve_io.kernels import kernel

# A normal distribution is cut here, so that every parameter has a largest value to plan for.
NORMAL_REACH = 4.0

Numbers = NDArray[np.float64]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


class Uniform(BaseModel):
    """Uniform between two values."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    uniform: tuple[Number, Number] = Field(description="[lowest, highest]")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.uniform[0] > self.uniform[1]:
            raise ValueError("a uniform range is [lowest, highest]; swap the two values")
        return self


class Normal(BaseModel):
    """Normal, truncated at four standard deviations and at the parameter's limits."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    normal: tuple[Number, Number] = Field(description="[mean, standard deviation]")

    @model_validator(mode="after")
    def _spread(self) -> Self:
        if self.normal[1] < 0:
            raise ValueError("a standard deviation cannot be negative")
        return self


def _kind(value: Any) -> str | None:
    if isinstance(value, BaseModel):
        value = dict(value)
    if isinstance(value, dict):
        return next((kind for kind in ("uniform", "normal") if kind in value), None)
    return "constant" if isinstance(value, int | float) else None


Distribution = Annotated[
    Annotated[Number, Tag("constant")]
    | Annotated[Uniform, Tag("uniform")]
    | Annotated[Normal, Tag("normal")],
    Discriminator(
        _kind,
        custom_error_type="distribution",
        custom_error_message=(
            'give a number, {"uniform": [lowest, highest]} or {"normal": [mean, deviation]}'
        ),
    ),
]


def uniform(lowest: float, highest: float) -> Uniform:
    return Uniform(uniform=(lowest, highest))


def normal(mean: float, deviation: float) -> Normal:
    return Normal(normal=(mean, deviation))


@dataclass(frozen=True)
class Spread:
    """A distribution cut to what is possible: normal if it has a deviation, else uniform."""

    low: float
    high: float
    mean: float = 0.0
    deviation: float = 0.0

    @classmethod
    def of(cls, distribution: Distribution, low: float, high: float) -> Self:
        if isinstance(distribution, Uniform):
            return cls(*distribution.uniform)
        if isinstance(distribution, Normal):
            mean, deviation = distribution.normal
            reach = NORMAL_REACH * deviation
            return cls(max(low, mean - reach), min(high, mean + reach), mean, deviation)
        return cls(distribution, distribution)


class Quantiles:
    """Turns rows of uniform numbers into rows of parameters, one distribution a column."""

    def __init__(self, spreads: Sequence[Spread]) -> None:
        low, high, mean, deviation = np.array(
            [(s.low, s.high, s.mean, s.deviation) for s in spreads]
        ).T
        self._normal = np.flatnonzero(deviation)
        self._mean, self._deviation = mean[self._normal], deviation[self._normal]
        for bound in (low, high):
            bound[self._normal] = ndtr((bound[self._normal] - self._mean) / self._deviation)
        self._low, self._span = low.copy(), high - low

    def __call__(self, uniforms: NDArray[np.float64]) -> NDArray[np.float64]:
        """Columns of `uniforms` past the last distribution are ignored."""
        values, normals = _stretch(uniforms, self._low, self._span, self._normal)
        _put_normals(ndtri(normals, out=normals), self._mean, self._deviation, self._normal, values)
        return values


@lru_cache(maxsize=16)
def quantiles_of(spreads: tuple[Spread, ...]) -> Quantiles:
    """Kept, since every class of a job asks for the same ones."""
    return Quantiles(spreads)


@kernel
def _stretch(
    uniforms: Numbers, low: Numbers, span: Numbers, normal: NDArray[np.intp]
) -> tuple[Numbers, Numbers]:
    """Each column over its own range, and a copy of the columns that are normal."""
    values, normals = np.empty((len(uniforms), len(low))), np.empty((len(uniforms), len(normal)))
    for row in range(len(values)):
        for column in range(len(low)):
            values[row, column] = low[column] + span[column] * uniforms[row, column]
        for i in range(len(normal)):
            normals[row, i] = values[row, normal[i]]
    return values, normals


@kernel
def _put_normals(
    standard: Numbers, mean: Numbers, deviation: Numbers, normal: NDArray[np.intp], values: Numbers
) -> None:
    for row in range(len(values)):
        for i in range(len(normal)):
            values[row, normal[i]] = mean[i] + deviation[i] * standard[row, i]
