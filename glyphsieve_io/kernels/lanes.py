"""Lanes: a few numbers that a kernel works on at once, in the processor's vector registers.

The compiler vectorises long plain loops by itself. These are for what it leaves scalar: short rows,
reads at computed places, and transposes. LLVM fits them to whatever registers the processor has.

Lanes are real (float32), whole (int32) or short (int16), and an array of other integers loads as
whole. They take `+`, `-`, `*` and `>=`, with lanes of their kind or with one number for all.
Integers wrap, and also take `&` and an unsigned `>>`. Each operation rounds as NumPy's does and
none is fused, so every machine gets the same bits. A `count` must be a constant, and an array
contiguous.
"""

import hashlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from glyphsieve_io.kernels import Kernel

Lanes = Any

# The side of a square of float32 that `transpose` takes.
BLOCK = 8

_CODE = hashlib.sha256(Path(__file__).with_name("lane_code.py").read_bytes()).hexdigest()


class _Operation(Kernel):
    """Stands for its namesake in `lane_code`, and is cached under that file's digest."""

    @cached_property
    def _numba_type_(self) -> Any:
        from glyphsieve_io.kernels.lane_code import type_of

        return type_of(self.py_func.__name__)


def _operation(function: Callable[..., Any]) -> Any:
    return _Operation(function, code=_CODE)


@_operation
def load(array: NDArray[Any], at: int, count: int) -> Lanes:
    """`array[at : at + count]`, all of which must exist."""


@_operation
def gather(array: NDArray[Any], places: NDArray[Any], at: int, count: int, run: int) -> Lanes:
    """`array[places[at : at + count]]`. A lane packs `run` neighbours, from its low bits up."""


@_operation
def store(array: NDArray[Any], at: int, lanes: Lanes) -> None:
    """Real lanes that go into bytes are rounded and kept within 0 to 255."""


@_operation
def transpose(block: NDArray[Any]) -> None:
    """Transpose in place the square that starts a flat array: 8 by 8, or 16 by 16 of int16."""


@_operation
def real(lanes: Lanes) -> Lanes:
    """As float32."""


@_operation
def whole(lanes: Lanes) -> Lanes:
    """As int32, rounded towards zero."""


@_operation
def floor(lanes: Lanes) -> Lanes:
    """Rounded down, and still real."""


@_operation
def root(lanes: Lanes) -> Lanes:
    """The square root of real lanes, none of which may be negative."""


@_operation
def at_least(lanes: Lanes, least: Any) -> Lanes:
    """The greater of the two in each lane. Neither may be NaN."""


@_operation
def at_most(lanes: Lanes, most: Any) -> Lanes:
    """The lesser of the two in each lane. Neither may be NaN."""
