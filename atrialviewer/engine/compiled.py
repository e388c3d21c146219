"""Compilation, for recursions that array operations cannot express, and for loops that a profile shows to be hot.

Write plain loops in a compiled function. Each compiles in a few tenths of a second, where one assignment of an array
to a slice takes seconds. An inner loop runs on vector instructions if it counts from zero over slices taken outside it.
A cached function does not notice a change to one that it calls in another file, so call only those of the same file.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import DTypeLike

from atrialviewer.recording import Array

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"reassoc", "contract"},  # sums in any order, which changes only the rounding and leaves NaN as it is
    "error_model": "numpy",  # no test for zero before each division
    "no_cfunc_wrapper": True,  # nothing calls them from C
}


class _OptionalCache(FunctionCache):
    """The cache only saves time. Numba's own lets a full disk or a damaged file stop the call."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling raises nearly anything
            with suppress(OSError):
                self.flush()  # a fresh index, so that the code compiled now can be kept
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            with suppress(OSError):
                self.flush()  # the index is written first, and must not point to older code


def compiled(function: F) -> F:
    """Compile on first call, keep the code on disk if possible, and let other threads run meanwhile."""
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # no folder to cache in, as in a read-only installation
        dispatcher._cache = _OptionalCache(function)  # as `cache=True` does, which takes no class
    return cast(F, dispatcher)


def packed(x: Array, dtype: DTypeLike = np.float32) -> Array:
    """`x`, or a copy if need be, in the one layout that a function is compiled for. Another would compile it again."""
    x = np.ascontiguousarray(x, dtype)
    return x if x.flags.writeable else x.copy()
