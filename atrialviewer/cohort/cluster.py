"""Running tasks on a Dask cluster whose workers see the same files."""

from queue import Empty, SimpleQueue
from typing import Any

from atrialviewer.cohort.columns import Row
from atrialviewer.cohort.local import POLL_S, Results
from atrialviewer.cohort.task import WORKER_DIED, Task, run_task


def run_on_cluster(tasks: list[Task], scheduler: str) -> Results:
    """Closing the generator withdraws the tasks that have not started."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ValueError("A scheduler needs Dask. Install it with: pip install distributed") from error
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(
            f"No Dask scheduler answers at {scheduler}. Start one, and give its address as tcp://HOST:PORT."
        ) from error
    with client:
        suspects = []
        for rows in _run_together(client, dict(enumerate(tasks)), scheduler):
            suspects += [index for index, row in rows.items() if row.get("error") == WORKER_DIED]
            yield {index: row for index, row in rows.items() if index not in suspects}
        # Dask blames a death on every task that the worker held, so each gets another try on its own.
        for index in suspects:
            yield from _run_together(client, {index: tasks[index]}, scheduler)


def _run_together(client: Any, tasks: dict[int, Task], scheduler: str) -> Results:
    waiting = {client.submit(run_task, task, pure=False): index for index, task in tasks.items()}
    done: SimpleQueue[Any] = SimpleQueue()
    for future in waiting:
        future.add_done_callback(done.put)
    while waiting:
        try:
            future = done.get(timeout=POLL_S)
        except Empty:
            future = None
        if client.status != "running" or (future and future.cancelled()):
            raise OSError(f"The scheduler at {scheduler} was lost. Run the batch again to resume it.")
        yield {waiting.pop(future): _row(future)} if future else {}


def _row(future: Any) -> Row:
    from distributed import KilledWorker

    try:
        return dict(future.result())
    except KilledWorker:
        return {"error": WORKER_DIED}
    except Exception as error:
        return {"error": f"The cluster could not run it: {error!r}. Install the same atrialviewer on every worker."}
