"""Analysing many recordings into one table."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.cohort.cluster import run_on_cluster
from atrialviewer.cohort.columns import TABLE_FILE, Row, columns_of
from atrialviewer.cohort.inputs import find_recordings, record_names
from atrialviewer.cohort.local import run_locally
from atrialviewer.cohort.study import Cohort
from atrialviewer.cohort.tables import is_own, read_cohort
from atrialviewer.cohort.task import Task
from atrialviewer.export.csv_tables import write_csv
from atrialviewer.files import StrPath, WriteError, as_path
from atrialviewer.formats.options import checked_options
from atrialviewer.recording import ReadError


def batch(
    inputs: StrPath | Iterable[StrPath], out: StrPath, parameters: Parameters | None = None, *,
    start_s: float | None = None, end_s: float | None = None,
    fs: float | None = None, unit: str | None = None, leads: Sequence[str] | None = None, array: str | None = None,
    workers: int | None = None, scheduler: str | None = None, semicolons: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Cohort:  # fmt: skip
    """Analyse files and folders into `out`: `cohort.csv`, and a folder of results for each recording.

    A recording that fails has a row with its `error`. Results in `out` that still hold are not computed again.
    `workers` defaults to all cores; `scheduler` is the address of a Dask cluster to use instead.
    `progress(done, total)` is called a few times a second, and may raise to stop the batch.
    """
    if workers is not None and workers < 1:
        raise ValueError(f"A batch needs at least one worker, not {workers}.")
    read_options = checked_options(fs, unit, leads, array)  # or the mistake would replace every row of the table
    if start_s is not None and not 0 <= start_s < (math.inf if end_s is None else end_s):
        raise ValueError(f"A batch cannot start at {start_s:g} s. Choose a start from 0, and a later end.")
    paths = find_recordings([inputs] if isinstance(inputs, str | os.PathLike) else inputs)
    if not paths:
        raise ValueError("There is no recording in those folders. Give ECG files, or folders that hold some.")
    out, names = as_path(out).absolute(), record_names(paths)
    _check_folder(out)
    tasks = [
        Task(path, out / name, parameters or Parameters(), read_options, start_s, end_s, semicolons)
        for path, name in zip(paths, names, strict=True)
    ]
    done: dict[int, Row] = {}
    with closing(run_on_cluster(tasks, scheduler) if scheduler else run_locally(tasks, workers)) as results:
        for new in results:
            done |= new
            if progress:
                progress(len(done), len(tasks))
    rows = [{"record": names[index], "path": path, **done[index]} for index, path in enumerate(paths)]
    write_csv(out / TABLE_FILE, columns_of(rows), semicolons=semicolons, inputs=paths)
    return Cohort.load(out)


def _check_folder(out: Path) -> None:
    """Fail before hours of work, not after."""
    nearest = next(folder for folder in (out, *out.parents) if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise WriteError(f"Cannot write to {out}: {nearest} is a file, or is read-only. Choose another folder.")
    if (table := out / TABLE_FILE).exists() and not _is_as_written(table):
        raise WriteError(
            f"{table} holds more than a batch wrote, and would be lost. Move it, or choose another folder."
        )


def _is_as_written(table: Path) -> bool:
    try:
        return all(map(is_own, read_cohort(table)))
    except ReadError:
        return False
