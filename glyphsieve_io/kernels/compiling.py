"""Hands kernels to Numba. It uses Numba's private cache hooks, hence the tight pin."""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime.nrt import rtsys

from glyphsieve_io.kernels import Kernel, folders
from glyphsieve_io.kernels.fingerprint import fingerprint

log = logging.getLogger("glyphsieve.kernels")

_KEY_DIGITS = 32
_LAYOUT = 2  # of a cached file
_COMPILING = (
    "Compiling glyphsieve's kernels for this machine, which takes from seconds to a minute. "
    "Later runs start at once."
)
_NOT_KEPT = (
    "No folder can hold the compiled kernels, so each run compiles them again. "
    "Set NUMBA_CACHE_DIR to a writable folder."
)


def entry_point(kernel: Kernel) -> Any:
    options = {"no_cfunc_wrapper": True, **kernel.targetoptions}
    dispatcher = numba.njit(**options)(kernel.py_func)
    dispatcher._cache = _DiskCache(kernel)
    dispatcher.compile = dispatcher._cache.ending_turns(dispatcher.compile)
    return dispatcher


def callee(kernel: Kernel) -> Any:
    """A kernel that only kernels call needs no wrapper for Python, and compiles faster without."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **kernel.targetoptions}
    return numba.njit(**options)(kernel.py_func)


def intrinsic_type(kernel: Kernel) -> Any:
    from numba.extending import intrinsic

    # Numba holds it weakly.
    made = vars(kernel)["_intrinsic"] = intrinsic(kernel.py_func)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(made)


class _DiskCache(NullCache):
    """One file for each signature, named by all that its machine code depends on."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._stem = f"{kernel.py_func.__module__}.{kernel.py_func.__name__}"
        self._turn = ExitStack()

    def ending_turns(self, compile_: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """A dispatcher's `compile`, which gives up its turn whether it succeeds or not."""

        def compile_in_turn(sig: Any) -> Any:
            with global_compiler_lock, self._turn:
                return compile_(sig)

        return compile_in_turn

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own cache first loads the whole compiler, SciPy's BLAS with it. Finished
        # machine code needs only the runtime.
        rtsys.initialize(target_context)
        name = self._name(sig, target_context.codegen())
        if (content := _intact(name)) is None:
            _say_once(_COMPILING)
            # Workers start together. One compiles, and the others then find its file.
            self._turn.enter_context(folders.turn(self._stem))
            content = _intact(name)
        return content and CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:
            raise TypeError(f"{self._stem} reads a large global array; pass it as an argument")
        # Each callee has an environment, whose loading imports the callee's module, and for one
        # of Numba's that can bring SciPy. Code reads an environment only for its constants.
        *parts, environments = cres._reduce()
        content = serialize.dumps((*parts, tuple(each for each in environments if each.consts)))
        data = hashlib.sha256(content).digest() + content
        if not folders.write(self._name(sig, cres.codegen), data, f"{self._stem}-*.kernel"):
            _say_once(_NOT_KEPT)

    def _name(self, sig: Any, codegen: Any) -> str:
        versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        switches = [repr(getattr(numba.config, name)) for name in ("BOUNDSCHECK", "OPT")]
        key = (
            fingerprint(self._kernel),
            str(sig),
            codegen.magic_tuple(),
            versions,
            switches,
            _LAYOUT,
        )
        return f"{self._stem}-{hashlib.sha256(repr(key).encode()).hexdigest()[:_KEY_DIGITS]}.kernel"


def _intact(name: str) -> bytes | None:
    for data in folders.read(name):
        digest, content = data[:32], data[32:]
        if hashlib.sha256(content).digest() == digest:
            return content
    return None


@cache
def _say_once(message: str) -> None:
    log.warning(message)
