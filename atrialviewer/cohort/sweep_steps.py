"""The analyses of a sweep: here one after another, or a file to each worker process."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from atrialviewer import formats
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.analysis.pipeline import Pipeline
from atrialviewer.analysis.results.readings import read_off
from atrialviewer.analysis.running.threads import use_threads
from atrialviewer.cohort.columns import Row
from atrialviewer.cohort.inputs import record_names
from atrialviewer.cohort.local import cores, run_locally
from atrialviewer.plots.sweep import Step
from atrialviewer.recording import Progress, ReadError, Recording, Span

Subjects = dict[str, Callable[[], Pipeline]]  # by name; each is opened in its turn, so that one is in memory at a time

_WORTH_WORKERS = 50  # analyses: fewer are done before a worker has loaded its libraries


@dataclass(frozen=True)
class Plan:
    key: str
    values: Sequence[Value]
    names: Sequence[str]  # of the readings
    parameters: Parameters
    edits: Edits = field(default_factory=Edits)
    span_s: Span | None = None


@dataclass(frozen=True)
class _File:
    path: Path
    read_options: dict[str, Any]

    def __call__(self) -> Pipeline:
        return Pipeline(formats.read(self.path, **self.read_options))


def of_files(paths: list[Path], **read_options: Any) -> Subjects:
    return {name: _File(path, read_options) for name, path in zip(record_names(paths), paths, strict=True)}


def of_recordings(recordings: list[Recording]) -> Subjects:
    """Several are numbered, since simulations share a name."""
    return {
        f"{each.name} #{number}" if len(recordings) > 1 else each.name: partial(Pipeline, each)
        for number, each in enumerate(recordings, 1)
    }


def steps_of(
    subjects: Subjects, plan: Plan, progress: Progress | None = None, workers: int | None = None
) -> Generator[Step, None, None]:
    """In the order of the subjects. A recording or a value that fails costs only its steps; ValueError if all do."""
    if not subjects:
        raise ValueError("There is no recording to sweep over. Give ECG files, or folders that hold some.")
    if workers is not None and workers < 1:
        raise ValueError(f"A sweep needs at least one worker, not {workers}.")
    workers = workers or (cores() if len(subjects) * len(plan.values) >= _WORTH_WORKERS else 1)
    if min(workers, len(subjects)) > 1 and all(isinstance(each, _File) for each in subjects.values()):
        steps = _in_workers(subjects, plan, progress, workers)
    else:
        steps = (step for name, opened in subjects.items() for step in _steps_of_one(name, opened, plan, progress))
    errors = []
    with closing(steps):
        for step in steps:
            errors.append(step.error)
            yield step
    if all(errors):
        raise ValueError(errors[0])


def _in_workers(subjects: Subjects, plan: Plan, progress: Progress | None, workers: int) -> Generator[Step, None, None]:
    calls = [partial(_row_of_steps, name, opened, plan) for name, opened in subjects.items()]
    rows: dict[int, Row] = {}
    with closing(run_locally(calls, workers)) as results:
        for index, name in enumerate(subjects):
            while index not in rows:
                rows |= next(results)
                if progress:
                    progress("Sweeping", index / len(subjects))  # which may raise to cancel
            row = rows.pop(index)
            yield from row.get("steps") or (Step(name, value, {}, row["error"]) for value in plan.values)


def _row_of_steps(name: str, opened: Callable[[], Pipeline], plan: Plan) -> Row:
    use_threads(1)
    return {"steps": list(_steps_of_one(name, opened, plan, None))}


def _steps_of_one(name: str, opened: Callable[[], Pipeline], plan: Plan, progress: Progress | None) -> Iterator[Step]:
    try:
        pipeline, held = opened(), plan.parameters
        if held.lead == "auto" and "." in plan.key:  # or a change of lead would pass for an effect of the parameter
            held = held.with_values({"lead": pipeline.run(held, plan.edits, plan.span_s, progress).lead})
    except (ReadError, ValueError, OSError) as error:
        yield from (Step(name, value, {}, str(error)) for value in plan.values)
        return
    for value in plan.values:
        try:
            analysis = pipeline.run(held.with_values({plan.key: value}), plan.edits, plan.span_s, progress)
            yield Step(name, value, read_off(analysis, plan.names))
        except (ReadError, ValueError) as error:
            yield Step(name, value, {}, str(error))
