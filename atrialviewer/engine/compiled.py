"""Compilation, for the few recursions that array operations cannot express."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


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
    dispatcher: Any = numba.njit(nogil=True)(function)
    with suppress(RuntimeError, OSError):  # no folder to cache in, as in a read-only installation
        dispatcher._cache = _OptionalCache(function)  # as `cache=True` does, which takes no class
    return cast(F, dispatcher)
