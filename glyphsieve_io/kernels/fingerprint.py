"""A name for everything that a kernel's machine code depends on.

Numba's own cache looks only at the date of the kernel's file, so it keeps stale code when a callee
or a constant changes in another file. This follows every global that the kernel reads.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from glyphsieve_io.kernels import Kernel

# What kernels take from these is fixed by their versions, which the cache's key holds.
_LIBRARIES = ("numpy", "math", "numba", "llvmlite", "builtins")


def fingerprint(kernel: Kernel) -> str:
    """A hash of the code, options and constants of a kernel and of all that it calls."""
    return hashlib.sha256("\0".join(_describe(kernel, (), set())).encode()).hexdigest()


def _describe(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    """`names` are those that the reading code uses, and so the attributes that it could read."""
    if isinstance(value, Kernel):
        yield repr(sorted(value.targetoptions.items()))
        yield from _describe(value.py_func, names, seen)
    elif isinstance(value, FunctionType) and _is_ours(value.__module__):
        yield f"{value.__module__}.{value.__qualname__}"
        if id(value) not in seen:
            seen.add(id(value))
            yield from _describe_function(value, seen)
    elif isinstance(value, ModuleType) and _is_ours(value.__name__):
        for name in names:
            if not isinstance(member := vars(value).get(name, value), ModuleType):
                yield from _describe(member, names, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype!r}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        yield f"{type(value).__name__}{getattr(value, '_fields', len(value))}"
        for member in value:
            yield from _describe(member, names, seen)
    elif isinstance(value, type) and hasattr(value, "__members__"):
        yield repr(dict(value.__members__))
    elif hasattr(value, "__name__"):  # a library's module or function, or a class
        yield f"{value.__name__}{getattr(value, '_fields', '')}"
    else:
        yield repr(value)


def _describe_function(function: FunctionType, seen: set[int]) -> Iterator[str]:
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _describe((*(function.__defaults__ or ()), *cells), (), seen)
    for code in _with_nested(function.__code__):
        constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
        if code is function.__code__ and function.__doc__ in constants[:1]:
            constants[0] = None
        yield repr((code.co_code, code.co_names, code.co_argcount, constants))
        for name in code.co_names:
            if name in function.__globals__:
                yield from _describe(function.__globals__[name], code.co_names, seen)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES
