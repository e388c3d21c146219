"""Sharing a long recording's blocks with worker processes.

A block takes thousands of small steps, and two threads that pass the interpreter lock at each are no faster than one.
So the threads take turns. The one that was called computes, and the others only prepare calls for a worker and wait
for it. That also keeps large temporary arrays to one thread, where the allocator would keep room for them in each.
A call that fails in a worker is made here: the workers save time, and nothing depends on them.
"""

import atexit
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Generic, Protocol, TypeVar, TypeVarTuple

from atrialviewer.analysis.running import threads
from atrialviewer.analysis.running.worker import Worker

Item = TypeVar("Item")
Result = TypeVar("Result")
T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

WORTH_A_START = 40  # blocks: fewer are done before a worker has loaded its libraries
_CALLS_BEFORE_A_START = 4  # an edit makes fewer
_QUEUE = 3  # calls that one worker is given at a time
_ROUNDS = 3  # turns that the couriers may take before this process computes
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
                self.workers.append(Worker(module, threads.worker_niceness()))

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
        return _Relay(function, items).results(progress)


def here(function: Callable[[*Arguments], T], /, *arguments: *Arguments) -> T:
    """The `Call` that uses no worker."""
    return function(*arguments)


class _Turns:
    """A lock that goes to whoever has waited longest. An ordinary one would go back to the thread that let it go."""

    def __init__(self) -> None:
        self._line: list[threading.Thread] = []
        self._moved = threading.Condition()

    def wait(self, in_line: Callable[[], object] = lambda: None) -> None:
        """Until it is this thread's turn. `in_line` is called once it has its place."""
        thread = threading.current_thread()
        with self._moved:
            self._line.append(thread)
            in_line()
            self._moved.wait_for(lambda: self._line[0] is thread)

    def leave(self) -> None:
        with self._moved, suppress(ValueError):  # after an interrupt, it may have no place
            self._line.remove(threading.current_thread())
            self._moved.notify_all()


class _Relay(Generic[Item, Result]):
    """One map, by the calling thread and by a few couriers for each worker. Only whose turn it is touches its state."""

    def __init__(self, function: Callable[[Item, Call], Result], items: Sequence[Item]) -> None:
        self._function, self._items, self._turns = function, items, _Turns()
        self._results: list[Any] = [None] * len(items)
        self._taken = self._calls = 0
        self._couriers: dict[threading.Thread, Worker] = {}
        self._errors: list[BaseException] = []

    def results(self, progress: Callable[[float], object]) -> list[Result]:
        progress = threads.now_and_then(progress)
        try:
            self._turns.wait()
            while self._taken < len(self._items):
                progress(self._taken / len(self._items))
                self._do_next(self._call_here)
        finally:
            self._taken = len(self._items)
            self._turns.leave()
            for courier in self._couriers:
                courier.join()
        if self._errors:
            raise self._errors.pop(0)
        return self._results

    def _do_next(self, call: Call) -> None:
        index, self._taken = self._taken, self._taken + 1
        self._results[index] = self._function(self._items[index], call)

    def _call_here(self, function: Callable[[*Arguments], T], /, *arguments: *Arguments) -> T:
        self._calls += 1
        if self._calls == _CALLS_BEFORE_A_START:
            crew.start(function.__module__)
        for worker in crew.workers[: threads.count() - 1]:
            if worker.is_ready and worker not in self._couriers.values():
                self._send_couriers(worker)
        # The workers get their next calls before this one begins. Some answers come back while that is being done.
        for _ in range(_ROUNDS):
            self._turns.leave()
            self._turns.wait()
        return function(*arguments)

    def _send_couriers(self, worker: Worker) -> None:
        for place in range(min(_QUEUE, len(self._items) - self._taken)):
            in_line = threading.Event()
            courier = threading.Thread(target=self._carry, args=(worker, place, in_line), name="atrialviewer-courier")
            courier.start()
            self._couriers[courier] = worker
            in_line.wait()

    def _carry(self, worker: Worker, place: int, in_line: threading.Event) -> None:
        def call(function: Callable[[*Arguments], T], /, *arguments: *Arguments) -> T:
            question = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
            self._turns.leave()
            answer = worker.ask(question)
            self._turns.wait()
            return pickle.loads(answer) if answer else function(*arguments)

        try:
            self._turns.wait(in_line.set)
            # The queue shortens toward the end, so that the worker and this process finish together.
            while worker.is_ready and self._taken + place < len(self._items):
                self._do_next(call)
        except BaseException as error:
            self._errors.append(error)
            self._taken = len(self._items)
        finally:
            self._turns.leave()
