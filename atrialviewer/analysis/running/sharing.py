"""Sharing a long recording's blocks with worker processes.

A block takes thousands of small steps, and two threads that pass the interpreter lock at each are no faster than one.
So the threads take turns, and one gives up its turn only to wait for a worker. A call that no worker can take, or
that fails there, is made here: the workers save time, and nothing depends on them.
"""

import atexit
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Protocol, TypeVar, TypeVarTuple

from atrialviewer.analysis.running import threads
from atrialviewer.analysis.running.worker import Worker

Item = TypeVar("Item")
T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

WORTH_A_START = 40  # blocks: fewer are done before a worker has loaded its libraries
_CALLS_BEFORE_A_START = 4  # an edit makes fewer
_QUEUE = 3  # calls that one worker is given at a time
_IDLE_S = 60  # then the workers end, and give their memory back


class Call(Protocol):
    """Calls a module's function here or in a worker. The arguments and the result must bear pickling."""

    def __call__(self, function: Callable[[*Arguments], T], /, *arguments: *Arguments) -> T: ...


class _Crew:
    """The workers, which one run has to itself at a time."""

    def __init__(self) -> None:
        self.workers: list[Worker] = []
        self._taken = threading.Lock()
        self._idle: threading.Timer | None = None

    @contextmanager
    def taken(self) -> Iterator[bool]:
        if not self._taken.acquire(blocking=False):
            yield False
            return
        try:
            if self._idle:
                self._idle.cancel()
            yield True
        finally:
            if self.workers:
                self._idle = threading.Timer(_IDLE_S, self.end)
                self._idle.daemon = True
                self._idle.start()
            self._taken.release()

    def start(self, module: str) -> None:
        with suppress(OSError):
            while sys.executable and len(self.workers) < threads.count() - 1:
                self.workers.append(Worker(module))

    def end(self) -> None:
        if self._idle and self._idle is not threading.current_thread():
            self._idle.cancel()
            self._idle.join()
        workers, self.workers = self.workers, []
        for worker in workers:
            worker.end()

    def forget(self) -> None:
        """In a forked process: the workers are its parent's."""
        self.workers, self._taken, self._idle = [], threading.Lock(), None


crew = _Crew()
atexit.register(crew.end)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=crew.forget)


def shared(function: Callable[[Item, Call], T], items: Sequence[Item], progress: Callable[[float], object]) -> list[T]:
    """As `in_threads`. The function passes the bulk of its work through the `Call` that it is given."""
    with crew.taken() as has_crew:
        is_worth_it = len(items) >= WORTH_A_START or bool(crew.workers)
        if not (has_crew and is_worth_it and threads.count() > 1):
            return threads.in_threads(lambda item: function(item, here), items, progress, 1)
        turns = _Turns()

        def in_turn(item: Item) -> T:
            with turns.turn:
                return function(item, turns.call)

        return threads.in_threads(in_turn, items, progress, 1 + _QUEUE * (threads.count() - 1))


def here(function: Callable[[*Arguments], T], /, *arguments: *Arguments) -> T:
    """The `Call` that uses no worker."""
    return function(*arguments)


class _Turns:
    def __init__(self) -> None:
        self.turn = threading.Lock()
        self._calls = 0
        self._given: list[Worker] = []  # one entry for each call that is not answered yet

    def call(self, function: Callable[[*Arguments], T], /, *arguments: *Arguments) -> T:
        self._calls += 1
        if self._calls == _CALLS_BEFORE_A_START:
            crew.start(function.__module__)
        ready = [worker for worker in crew.workers[: threads.count() - 1] if worker.is_ready]
        worker = min(ready, key=self._given.count, default=None)
        if worker and self._given.count(worker) < _QUEUE and (answer := self._ask(worker, (function, arguments))):
            return pickle.loads(answer)
        return function(*arguments)

    def _ask(self, worker: Worker, call: tuple[Any, ...]) -> bytes:
        question = pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
        self._given.append(worker)
        self.turn.release()
        try:
            return worker.ask(question)
        finally:
            self._given.remove(worker)
            self.turn.acquire()
