"""Running tasks on this machine's cores."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import SimpleQueue

from atrialviewer.analysis.running.threads import ONE_THREAD
from atrialviewer.cohort.columns import Row
from atrialviewer.cohort.task import WORKER_DIED, Task

# The rows that are newly done, by their task's index. It comes a few times a second even if empty, to allow a cancel.
Results = Generator[dict[int, Row], None, None]
Job = Task | Callable[[], Row]  # a recording of a batch, or any call that bears pickling
POLL_S = 0.2


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(tasks: Sequence[Job], workers: int | None) -> Results:
    """Closing the generator stops the workers at once."""
    team = [_Worker() for _ in range(min(workers or cores(), len(tasks)))]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in team:
        idle.put(worker)

    def run(task: Job) -> Row:
        worker = idle.get()
        try:
            return worker.run(task)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(len(team), "atrialviewer-batch")
    try:
        waiting = {threads.submit(run, task): index for index, task in enumerate(tasks)}
        while waiting:
            done, _ = wait(waiting, POLL_S, FIRST_COMPLETED)
            yield {waiting.pop(future): future.result() for future in done}
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in team:
            worker.dismiss()
        threads.shutdown()
        for worker in team:
            worker.bury()


class _Worker:
    """One process with one task at a time, so that its death names the task. The next task gets a new process."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._dismissed = False
        self._lock = threading.Lock()

    def run(self, task: Job) -> Row:
        with self._lock:
            if self._dismissed:
                return {}
            if self._process is None or self._process.poll() is not None:
                self.bury()
                self._process = _start_process()
            tasks, rows = self._process.stdin, self._process.stdout
        assert tasks and rows
        try:
            pickle.dump(task, tasks)
            tasks.flush()
            return dict(pickle.load(rows))
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                self.bury()
            return {"error": WORKER_DIED}

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            if self._process:
                self._process.kill()

    def bury(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:  # leaving the block closes the pipes
                process.kill()
            process.wait()


def _start_process() -> "subprocess.Popen[bytes]":
    environment = os.environ | ONE_THREAD
    if getattr(sys, "frozen", False):
        arguments = ["--batch-worker"]  # the stand-alone application has no -m: see packaging/launcher.py
    else:
        arguments = ["-P", "-m", "atrialviewer.cohort.worker"]
        environment["PYTHONPATH"] = os.pathsep.join(sys.path)  # the same code as here, however that was found
    # Ctrl+C must reach only us, or it would read as the death of every worker.
    return subprocess.Popen(
        [sys.executable, *arguments], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment,
        start_new_session=True, creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )  # fmt: skip
