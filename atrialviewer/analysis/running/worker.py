"""Another process that calls functions for this one, over its standard input and output.

`multiprocessing` would run the user's script again in the new process, unless they had guarded it.
"""

import importlib
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO

from atrialviewer.analysis.running.allocator import keep_freed_memory
from atrialviewer.analysis.running.threads import ONE_THREAD

_PIPE_BYTES = 2**19  # a few blocks
_LENGTH_BYTES = 8


class Worker:
    """Starts at once, and is ready when it has imported `module`. If anything goes wrong it is no longer ready."""

    def __init__(self, module: str, niceness: int = 0) -> None:
        self.is_ready = False
        self._sending, self._receiving = threading.Lock(), threading.Lock()
        # The stand-alone application has no -m: see packaging/launcher.py.
        arguments = ["--block-worker"] if getattr(sys, "frozen", False) else ["-P", "-m", __name__]
        self._process = subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            pipesize=_PIPE_BYTES,
            # Either way, Ctrl+C is for us alone. Linux gives a session a fuller core, but then ignores its niceness.
            start_new_session=not niceness,
            process_group=0 if niceness else None,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        with suppress(AttributeError, OSError):  # not on Windows
            os.setpriority(os.PRIO_PROCESS, self._process.pid, os.nice(0) + niceness)
        threading.Thread(target=self._greet, args=(module,), name="atrialviewer-greeting", daemon=True).start()

    def ask(self, question: bytes) -> bytes:
        """From a pickled function and its arguments to its pickled result, or to nothing if the call failed.

        Several threads may ask at once, so that the next question is there when an answer is done.
        """
        questions, answers = self._process.stdin, self._process.stdout
        assert questions is not None and answers is not None
        try:
            with self._sending:
                _send(questions, question)
                self._receiving.acquire()  # before the next can send: the answers come in order
            try:
                return _receive(answers)
            finally:
                self._receiving.release()
        except (OSError, EOFError, ValueError):  # the process has ended, or its pipes are closed
            self.is_ready = False
            return b""

    def end(self) -> None:
        self.is_ready = False
        with suppress(OSError), self._process:  # which closes the pipes, and waits
            self._process.kill()

    def _greet(self, module: str) -> None:
        answer = self.ask(pickle.dumps((_file_of, (module,))))
        self.is_ready = bool(answer) and pickle.loads(answer) == _file_of(module)  # not some other installation


def serve() -> None:
    """The worker's whole life. It ends with its input, and so with the process that started it."""
    with os.fdopen(0, "rb") as questions, os.fdopen(os.dup(1), "wb") as answers, suppress(EOFError, OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a library prints must not get among the answers
        keep_freed_memory()
        while True:
            _send(answers, _answer(_receive(questions)))


def _answer(question: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(question)
        return pickle.dumps(function(*arguments), pickle.HIGHEST_PROTOCOL)
    except Exception:  # the asker calls the function itself, and so gets the error with its traceback
        return b""


def _file_of(module: str) -> str | None:
    return importlib.import_module(module).__file__


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES, "little") + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    return _read(pipe, int.from_bytes(_read(pipe, _LENGTH_BYTES), "little"))


def _read(pipe: IO[bytes], count: int) -> bytes:
    data = pipe.read(count)
    if len(data) < count:
        raise EOFError
    return data


if __name__ == "__main__":
    serve()
