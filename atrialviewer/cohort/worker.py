"""A worker process: pickled tasks come in on standard input, and rows go out on standard output.

`multiprocessing` would run the user's script again in every worker, and its pools fail whole when one worker dies.
"""

import os
import pickle

from atrialviewer.cohort.task import run_task


def serve() -> None:
    with os.fdopen(0, "rb") as tasks, os.fdopen(os.dup(1), "wb") as rows:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a library prints must not get among the rows
        while tasks.peek(1):  # the end also comes when the batch is killed, so no worker outlives it for long
            task = pickle.load(tasks)
            pickle.dump(task() if callable(task) else run_task(task), rows)
            rows.flush()


if __name__ == "__main__":
    serve()
