"""Running blocks on all cores. NumPy, SciPy and the compiled recursions release the interpreter lock."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_threads = min(os.cpu_count() or 1, 4)  # more only queue for the interpreter lock


def use_threads(count: int) -> None:
    """Limit this process, as when several processes share the cores."""
    global _threads
    _threads = count


def serial_algebra() -> AbstractContextManager[Any]:
    """The matrices are small: threads inside BLAS would only fight with ours."""
    return _controller().limit(limits=1, user_api="blas")


def in_threads(
    function: Callable[[Item], Result], items: Sequence[Item], progress: Callable[[float], object]
) -> list[Result]:
    """Map in order. `progress` is called in this thread before each result; if it raises, the work stops."""
    results: list[Result] = []
    if len(items) < 2 or _threads < 2:
        for item in items:
            progress(len(results) / len(items))
            results.append(function(item))
        return results
    pool = ThreadPoolExecutor(_threads, "atrialviewer-block")
    try:
        waiting: deque[Future[Result]] = deque(pool.submit(function, item) for item in items)
        while waiting:
            progress(len(results) / len(items))
            results.append(waiting.popleft().result())
    finally:
        pool.shutdown(cancel_futures=True)
    return results


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
