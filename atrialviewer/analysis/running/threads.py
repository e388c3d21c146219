"""Running work on all cores. On large arrays, NumPy, SciPy and compiled loops release the interpreter lock."""

import os
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

# For the environment of a helping process. Each library of linear algebra reads it as it loads.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_STEP, _STEP_S = 0.15, 0.03  # progress is told after this share of the items, or this time
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_threads = min(_CORES, 4)  # with more, the part that cannot be shared sets the pace
_worker_niceness = 0


def use_threads(count: int) -> None:
    """Limit this process, as when several processes share the cores."""
    global _threads
    _threads = count


def count() -> int:
    """How many cores an analysis may use."""
    return _threads


def let_workers_give_way(niceness: int) -> None:
    """For a process with a window. It holds for the worker processes that start from now on."""
    global _worker_niceness
    _worker_niceness = niceness


def worker_niceness() -> int:
    return _worker_niceness


def serial_algebra() -> AbstractContextManager[Any]:
    """The matrices are small: threads inside BLAS would only fight with ours."""
    return _controller().limit(limits=1, user_api="blas")


def keep_algebra_serial() -> None:
    """For a process that is ours. After each product outside an analysis, BLAS's threads would spin for 0.1 s."""
    ThreadpoolController().limit(limits=1, user_api="blas")  # not the kept one, which must know SciPy's library too


def in_threads(
    function: Callable[[Item], Result], items: Sequence[Item], progress: Callable[[float], object], threads: int
) -> list[Result]:
    """Map in order. `progress` is called in this thread between results; if it raises, the work stops."""
    results: list[Result] = []
    progress = now_and_then(progress)
    if len(items) < 2 or threads < 2:
        for item in items:
            progress(len(results) / len(items))
            results.append(function(item))
        return results
    pool = ThreadPoolExecutor(threads, "atrialviewer-block")
    try:
        waiting: deque[Future[Result]] = deque(pool.submit(function, item) for item in items)
        while waiting:
            progress(len(results) / len(items))
            results.append(waiting.popleft().result())
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def now_and_then(progress: Callable[[float], object]) -> Callable[[float], None]:
    """After an edit, hundreds of items come straight from the cache, and a progress bar would be the slowest part."""
    told_fraction, told_s = -1.0, 0.0

    def tell(fraction: float) -> None:
        nonlocal told_fraction, told_s
        if fraction - told_fraction >= _STEP or time.monotonic() - told_s >= _STEP_S:
            told_fraction, told_s = fraction, time.monotonic()
            progress(fraction)

    return tell


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
