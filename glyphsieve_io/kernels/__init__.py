"""Kernels: functions that Numba compiles when they are first called, and not before.

Importing a module of kernels costs nothing, as Numba itself waits for that first call.
"""

import importlib
import sys
from collections.abc import Callable
from functools import cached_property, partial, update_wrapper
from typing import Any, Literal, TypeVar, overload

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel:
    """Stands for a Numba dispatcher, both to Python and to the kernels that call it."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        # Numba's inliner looks for these two names.
        self.py_func, self.targetoptions = function, options

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.dispatcher(*arguments, **keywords)

    @cached_property
    def dispatcher(self) -> Any:
        """What Python calls. Its machine code, with that of its callees, is kept on disk."""
        from glyphsieve_io.kernels.compiling import entry_point

        return entry_point(self)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_

    @cached_property
    def _callee(self) -> Any:
        from glyphsieve_io.kernels.compiling import callee

        return callee(self)


class Intrinsic(Kernel):
    """A function that writes its own LLVM code, as `numba.extending.intrinsic` takes it."""

    @cached_property
    def _numba_type_(self) -> Any:
        from glyphsieve_io.kernels.compiling import intrinsic_type

        return intrinsic_type(self)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(
    *,
    inline: bool = ...,
    allocates: bool = ...,
    nogil: bool = ...,
    fastmath: bool = ...,
    error_model: Literal["python", "numpy"] = ...,
) -> Callable[[Function], Function]: ...
def kernel(
    function: Any = None, /, *, inline: bool = False, allocates: bool = True, **options: Any
) -> Any:
    """Mark a kernel. It is serial, so a process may fork after it, and releases the GIL.

    With `allocates=False` it and its callees make and return no array. Numba then counts no
    references, which otherwise costs two locked instructions for each slice or array passed on.
    """
    options = {"nogil": True, "inline": "always" if inline else "never"} | options
    if not allocates:
        options["_nrt"] = False
    mark: Any = partial(Kernel, **options)
    return mark if function is None else mark(function)


def intrinsic(function: Callable[..., Any]) -> Any:
    """Mark an intrinsic, for kernels to call. It imports Numba and llvmlite in its own body."""
    return Intrinsic(function)


def load_without_scipy() -> None:
    """Import Numba, which would import SciPy only to check its version. Not thread-safe."""
    if "scipy" not in sys.modules:
        sys.modules["scipy"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("glyphsieve_io.kernels.compiling")
        finally:
            del sys.modules["scipy"]


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """The number of zero bits below the lowest one of an integer."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        from numba import types

        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return word(word), emit
