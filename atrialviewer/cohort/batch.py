"""Analysing many recordings into one table."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.cohort.cluster import run_on_cluster
from atrialviewer.cohort.columns import PASSED_OVER_FILE, TABLE_FILE, Row, columns_of, is_own
from atrialviewer.cohort.inputs import find_recordings, passed_over_warnings, record_names
from atrialviewer.cohort.local import run_locally
from atrialviewer.cohort.study import Cohort
from atrialviewer.cohort.tables import read_cohort
from atrialviewer.cohort.task import DISK_FULL, Task
from atrialviewer.export.csv_tables import write_csv
from atrialviewer.files import StrPath, WriteError, as_path, relative_path
from atrialviewer.formats.folder import OUR_FILE, PassedOver
from atrialviewer.formats.options import checked_options
from atrialviewer.recording import ReadError


def batch(
    inputs: StrPath | Iterable[StrPath], out: StrPath, parameters: Parameters | None = None, *,
    start_s: float | None = None, end_s: float | None = None,
    fs: float | None = None, unit: str | None = None, leads: Sequence[str] | None = None, array: str | None = None,
    gain: float | None = None, workers: int | None = None, scheduler: str | None = None, semicolons: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Cohort:  # fmt: skip
    """Analyse files and folders into `out`: `cohort.csv`, and a folder of results for each recording.

    A recording that fails has a row with its `error`. Results in `out` that still hold are not computed again.
    Files that are passed over are named in `passed_over.csv`, and the first of them in the cohort's `warnings`.
    `workers` defaults to all cores; `scheduler` is the address of a Dask cluster to use instead.
    `progress(done, total)` is called a few times a second, and may raise to stop the batch.
    """
    if workers is not None and workers < 1:
        raise ValueError(f"A batch needs at least one worker, not {workers}.")
    read_options = checked_options(fs, unit, leads, array, gain)  # or the mistake would replace every row of the table
    if start_s is not None and not 0 <= start_s < (math.inf if end_s is None else end_s):
        raise ValueError(f"A batch cannot start at {start_s:g} s. Choose a start from 0, and a later end.")
    out = as_path(out).absolute()
    listing = find_recordings([inputs] if isinstance(inputs, str | os.PathLike) else inputs)
    paths, passed_over = list(listing.recordings), [file for file in listing.passed_over if not _is_in(file, out)]
    if not paths:
        remedy = " ".join(passed_over_warnings(passed_over)) or "Give ECG files, or folders that hold some."
        raise ValueError(f"There is no recording in those folders. {remedy}")
    names = record_names(paths)
    _check_folder(out)
    tasks = [
        Task(path, out / name, parameters or Parameters(), read_options, start_s, end_s, semicolons)
        for path, name in zip(paths, names, strict=True)
    ]
    done: dict[int, Row] = {}
    with closing(run_on_cluster(tasks, scheduler) if scheduler else run_locally(tasks, workers)) as results:
        for new in results:
            _check_room(new.values())
            done |= new
            if progress:
                progress(len(done), len(tasks))
    rows = [
        {"record": names[index], "path": path, "relative_path": relative_path(path, out), **done[index]}
        for index, path in enumerate(paths)
    ]
    _write_passed_over(out / PASSED_OVER_FILE, passed_over, semicolons)
    write_csv(out / TABLE_FILE, columns_of(rows), semicolons=semicolons, inputs=paths)
    return replace(Cohort.load(out), warnings=passed_over_warnings(passed_over, out / PASSED_OVER_FILE))


def _is_in(file: PassedOver, out: Path) -> bool:
    """Our own results, where they lie among the recordings."""
    return file.reason == OUR_FILE and file.path.is_relative_to(out)


def _check_room(rows: Iterable[Row]) -> None:
    if full := next((row for row in rows if row.get(DISK_FULL)), None):
        raise WriteError(f"{full['error']} The batch stopped and left {TABLE_FILE} alone; run it again to resume.")


def _write_passed_over(path: Path, files: list[PassedOver], semicolons: bool) -> None:
    if files:
        columns = {"path": [str(file.path) for file in files], "reason": [file.reason for file in files]}
        write_csv(path, columns, semicolons=semicolons)
    else:
        path.unlink(missing_ok=True)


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
