"""Many small immutable objects at once, made through CPython's stable C interface.

A Python loop that makes them, and the cycle collector that then walks them again and again, would
take as long as a third of a lookup. They can be in no cycle, so they are hidden from the collector.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import Kernel, kernel

T = TypeVar("T")
Address = int  # of an object, as `id` gives it; 0 after a failure


def tuples(
    items: Sequence[T], chosen: NDArray[np.int32], offsets: NDArray[np.int64]
) -> list[tuple[T, ...]]:
    """Tuple i has the items numbered `chosen[offsets[i]:offsets[i + 1]]`."""
    made: list[Any] = [None] * (len(offsets) - 1)
    _fill_with_tuples(id(made), id(items), chosen, offsets)
    return made


def instances(kind: type[T], **columns: list[Any]) -> list[T]:
    """An instance for each row, with these attributes. Its `__init__` is not called."""
    (count,) = set(map(len, columns.values()))
    made = list(map(object.__new__, [kind] * count))
    for name, values in columns.items():
        _set_each(id(made), id(name), id(values), count)
    return made


class _CFunction(Kernel):
    """Stands for its namesake in CPython, whose arguments are all as wide as an address."""

    @cached_property
    def _numba_type_(self) -> Any:
        from numba import types

        result = getattr(types, self.targetoptions["result"])
        arguments = [types.intp] * self.py_func.__code__.co_argcount
        return types.ExternalFunction(self.py_func.__name__, result(*arguments))


def _in_c(result: str) -> Callable[[Callable[..., Any]], Any]:
    return lambda function: _CFunction(function, result=result)


@_in_c("intp")
def PyTuple_New(size: int) -> Any:
    """A new reference."""


@_in_c("intp")
def PySequence_GetItem(sequence: Address, index: int) -> Any:
    """A new reference."""


@_in_c("intp")
def PyList_GetItem(items: Address, index: int) -> Any:
    """A borrowed reference."""


@_in_c("intc")
def PyList_SetItem(items: Address, index: int, item: Address) -> Any:
    """Takes over the reference."""


@_in_c("intc")
def PyTuple_SetItem(items: Address, index: int, item: Address) -> Any:
    """Takes over the reference."""


@_in_c("intc")
def PyObject_GenericSetAttr(owner: Address, name: Address, value: Address) -> Any:
    """`object.__setattr__`, which gives 0 for success."""


@_in_c("intc")
def PyObject_GC_IsTracked(owner: Address) -> Any:
    """Safe for any object."""


@_in_c("void")
def PyObject_GC_UnTrack(owner: Address) -> Any:
    """Damages memory if the object is of a type that the collector never tracks."""


@kernel(inline=True)
def _hide(owner: Address) -> None:
    if PyObject_GC_IsTracked(owner):
        PyObject_GC_UnTrack(owner)


@kernel(allocates=False, nogil=False)
def _fill_with_tuples(
    made: Address, items: Address, chosen: NDArray[np.int32], offsets: NDArray[np.int64]
) -> None:
    for index in range(len(offsets) - 1):
        own = chosen[offsets[index] : offsets[index + 1]]
        new = PyTuple_New(len(own))
        if not new:
            raise MemoryError
        _hide(new)
        PyList_SetItem(made, index, new)
        for place in range(len(own)):
            item = PySequence_GetItem(items, own[place])
            if not item:
                raise IndexError("there is no such item")
            PyTuple_SetItem(new, place, item)


@kernel(allocates=False, nogil=False)
def _set_each(owners: Address, name: Address, values: Address, count: int) -> None:
    for index in range(count):
        owner = PyList_GetItem(owners, index)
        _hide(owner)
        if PyObject_GenericSetAttr(owner, name, PyList_GetItem(values, index)):
            raise AttributeError("the attribute could not be set")
