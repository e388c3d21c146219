"""Compilation, for the few recursions that array operations cannot express."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first call, keep the code on disk, and let other threads run meanwhile."""
    try:
        return cast(F, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # no folder to cache in, as in a read-only installation
        return cast(F, numba.njit(nogil=True)(function))
