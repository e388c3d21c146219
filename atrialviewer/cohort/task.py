"""One recording of a batch, as it is done in a worker process or on a cluster."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from atrialviewer import __version__
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.running.threads import use_threads
from atrialviewer.cohort.columns import Row, row_of
from atrialviewer.export.provenance import describe_input, strict_json
from atrialviewer.export.results import FILE_NAMES, save_results
from atrialviewer.files import NO_ROOM, SCRATCH_PREFIX
from atrialviewer.formats import read
from atrialviewer.recording import ReadError, Recording

WORKER_DIED = "The process that analysed it was killed, perhaps for lack of memory. Run again with fewer workers."
DISK_FULL = "disk_full"  # true in a row whose error is no fault of its recording, and ends the batch


@dataclass(frozen=True)
class Task:
    path: Path
    folder: Path  # for its results
    parameters: Parameters
    read_options: dict[str, Any]
    start_s: float | None
    end_s: float | None
    semicolons: bool


def run_task(task: Task) -> Row:
    """The recording's row, from its stored results if they still hold. Whatever goes wrong becomes its `error`."""
    use_threads(1)
    try:
        recording = read(task.path, **task.read_options)
        if not _is_done(task, recording):
            from atrialviewer.analysis.pipeline import analyze  # slow to import, and a resumed batch may not need it

            analysis = analyze(recording, task.parameters, start_s=task.start_s, end_s=task.end_s)
            save_results(analysis, task.folder, semicolons=task.semicolons)
            for scratch in _unfinished_writing(task):
                shutil.rmtree(scratch, ignore_errors=True)
        return row_of(_stored_summary(task))
    except (ReadError, ValueError, OSError) as error:
        return {"error": " ".join(str(error).split())} | ({DISK_FULL: True} if _is_lack_of_room(error) else {})
    except MemoryError:
        return {"error": "There was not enough memory. Run again with fewer workers."}
    except Exception as error:
        return {"error": f"An internal error, which is not your mistake: {error!r}. Please report it."}


def _is_lack_of_room(error: BaseException | None) -> bool:
    return error is not None and (getattr(error, "errno", None) in NO_ROOM or _is_lack_of_room(error.__cause__))


def _unfinished_writing(task: Task) -> list[Path]:
    """What a worker leaves if it is stopped while it writes. The folder may then hold both old and new files."""
    return list(task.folder.glob(f"{SCRATCH_PREFIX}*"))


def _inputs(described: dict[str, Any], task: Task) -> dict[str, Any]:
    """Annotated beats count only where they are used."""
    return described if task.parameters["beats.source"] == "file" else described | {"beats_checksum": None}


def _is_done(task: Task, recording: Recording) -> bool:
    wanted = {
        "version": __version__,
        "parameters": task.parameters.values(),
        "edits": strict_json(Edits()),
    }
    start_s = round((task.start_s or 0) * ATRIAL_FS) / ATRIAL_FS
    end_s = recording.duration_s if task.end_s is None else min(task.end_s, recording.duration_s)
    try:
        stored = _stored_summary(task)
        with (task.folder / "trend.csv").open("rb") as trend:
            semicolons = b";" in trend.readline()
        return (
            all(stored[key] == value for key, value in wanted.items())
            and _inputs(stored["input"], task) == _inputs(describe_input(recording), task)
            and "measures" in stored
            and not _unfinished_writing(task)
            and (stored["start_s"], stored["end_s"]) == (start_s, end_s)
            and semicolons == task.semicolons
            and all((task.folder / name).is_file() for name in FILE_NAMES)
        )
    except (OSError, ValueError, KeyError, TypeError):  # missing or damaged
        return False


def _stored_summary(task: Task) -> Any:
    return json.loads((task.folder / "summary.json").read_bytes())
