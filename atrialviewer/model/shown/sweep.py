"""One parameter run through a range of values, with all others held: over the recording, a folder, or seeds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import DECLARATIONS, Parameters
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.analysis.results.readings import with_companions
from atrialviewer.formats.folder import Listing, PassedOver
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.sweep import Step, Swept
from atrialviewer.recording import Progress, Recording, Span

if TYPE_CHECKING:
    from atrialviewer.cohort.sweep_steps import Subjects

LONGEST_WHOLE_S = 300  # a longer recording is swept over the selection, or else round the cursor
AROUND_CURSOR_S = 120

Over = Path | int | None  # a folder, so many seeds of the open simulation, or the open recording


def sweepable(parameters: Parameters) -> list[str]:
    """The keys that have an effect with the methods now chosen."""
    return [key for key in DECLARATIONS if "." in key and parameters.uses(key)]


def values_for(key: str, low: float, high: float, count: int) -> list[Value]:
    """Numbers spaced as on the parameter's slider, or all of its choices."""
    declaration = DECLARATIONS[key]
    if declaration.limits is None:
        return list(declaration.choices or (False, True))
    low, high = sorted((low, high))
    spaced = (np.geomspace if declaration.logarithmic else np.linspace)(low, high, count)
    whole = isinstance(declaration.default, int)
    return list(dict.fromkeys(round(x) if whole else min(max(float(f"{x:.3g}"), low), high) for x in spaced.tolist()))


class Sweep(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._timeline, self._analyser = workspace.document, workspace.timeline, workspace.analyser
        self.error, self.total = "", 0  # of steps
        self.passed_over: tuple[PassedOver, ...] = ()  # the folder's files that are not swept
        self._swept = Swept("lead", (), (), (), "", "")
        self._over: Over = None
        self._held: tuple[Parameters, Edits] = Parameters(), Edits()
        self._job = Job(self)
        self._job.produced.connect(self._add)
        self._job.failed.connect(self._fail)
        self._job.busy_changed.connect(self.changed)
        self._document.recording_changed.connect(self._forget)
        self._document.parameters_changed.connect(self.changed)
        self._document.edits_changed.connect(self.changed)

    @property
    def busy(self) -> bool:
        return self._job.busy

    @property
    def stale(self) -> bool:
        """Something other than the swept parameter has changed since."""
        (parameters, edits), (held_parameters, held_edits) = self._settings(), self._held
        changed = parameters.changed_from(held_parameters).keys() - {self._swept.key}
        return bool(self._swept.values) and (bool(changed) or edits != held_edits)

    @property
    def so_far(self) -> Swept:
        return replace(self._swept, in_use=self._document.parameters[self._swept.key])

    @property
    def final(self) -> Swept | None:
        """The sweep if it has ended and still holds: fit to be exported."""
        swept = self.so_far
        if not swept.steps or self.busy or self.stale or self.error or not all(map(swept.has, swept.shown)):
            return None
        return swept if len(swept.steps) == self.total else replace(swept, scope=f"{swept.scope}, stopped early")

    def show(self, names: Sequence[str]) -> None:
        self._swept = replace(self._swept, shown=tuple(names))
        self.changed.emit()

    def start(self, key: str, values: Sequence[Value], over: Over = None) -> None:
        analysis, pipeline = self._analyser.analysis, self._analyser.pipeline
        if analysis is None or pipeline is None:
            return
        self._over, self.error, self.total, self.passed_over = over, "", 0, ()
        parameters, edits = self._held = self._settings()
        names, span_s = with_companions(self._swept.shown), None if isinstance(over, Path) else self._span_s()
        scope = f"Folder {over.name}" if isinstance(over, Path) else f"{over} seeds" if over else ""
        if over is None and span_s:
            parameters = parameters.with_values({"lead": analysis.lead} if parameters.lead == "auto" else {})
            scope = f"Lead {parameters.lead}, {duration_text(span_s[1] - span_s[0])} from {duration_text(span_s[0])}"
        self._swept = replace(self._swept, key=key, values=tuple(values), steps=(), scope=scope)

        def work(progress: Progress) -> Iterator[Listing | tuple[Step, int]]:
            from atrialviewer.cohort.inputs import find_recordings
            from atrialviewer.cohort.sweep_steps import Plan, of_files, steps_of  # slow to import

            if isinstance(over, Path):
                yield (listing := find_recordings([over]))
                subjects = of_files(list(listing.recordings))
            else:
                subjects = _subjects(over, analysis.recording, lambda: pipeline().branch())
            for step in steps_of(subjects, Plan(key, values, names, parameters, edits, span_s), progress):
                yield step, len(subjects) * len(values)

        self._job.start(work)
        self.changed.emit()

    def table_text(self) -> str:
        """With tabs between the columns, for a spreadsheet. A figure that is no finding is left empty."""
        columns = self._swept.columns()
        return "".join("\t".join(map(_cell, row)) + "\n" for row in (columns, *zip(*columns.values(), strict=True)))

    def stop(self) -> None:
        self._job.cancel()

    def _settings(self) -> tuple[Parameters, Edits]:
        """Edits belong to the open recording, and so do the values that it set for itself."""
        document = self._document
        parameters = document.carried if isinstance(self._over, Path) else document.parameters
        return parameters, document.edits if self._over is None else Edits()

    def _span_s(self) -> Span:
        duration_s = self._timeline.duration_s
        if self._timeline.selection_s or duration_s <= LONGEST_WHOLE_S:
            return self._timeline.selection_s or (0.0, duration_s)
        start_s = min(max(round(self._timeline.cursor_s - AROUND_CURSOR_S / 2), 0), duration_s - AROUND_CURSOR_S)
        return start_s, start_s + AROUND_CURSOR_S

    def _add(self, produced: Listing | tuple[Step, int]) -> None:
        if isinstance(produced, Listing):
            self.passed_over = produced.passed_over
        else:
            step, self.total = produced
            self._swept = replace(self._swept, steps=(*self._swept.steps, step))
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = str(error)
        self.changed.emit()

    def _forget(self) -> None:
        """A folder's sweep is not of the open recording, and goes on."""
        if not isinstance(self._over, Path):
            self._swept, self.error = replace(self._swept, values=(), steps=()), ""
            self.stop()
            self.changed.emit()


def _subjects(seeds: int | None, recording: Recording, own: Callable) -> "Subjects":
    from atrialviewer.cohort.sweep_steps import of_recordings
    from atrialviewer.engine.simulation import simulate

    if seeds:
        options = {name: value for name, value in recording.read_options.items() if name != "seed"}
        return of_recordings([simulate(**options, seed=seed) for seed in range(seeds)])
    return {recording.name: own}


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.5g}" if np.isfinite(value) else ""
    return " ".join(str(value).split())
