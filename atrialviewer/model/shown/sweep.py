"""One parameter run through a range of values, with all others held."""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QObject, Signal

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import DECLARATIONS, Parameters
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.sweep import SWEPT_FIGURES, Step, Swept
from atrialviewer.recording import Progress, Span

LONGEST_WHOLE_S = 300  # a longer recording is swept over the selection, or else round the cursor
AROUND_CURSOR_S = 120


def sweepable(parameters: Parameters) -> list[str]:
    """The keys that can change frequency, decay or SNR with the methods now chosen."""
    idle = ("distribution", *(("adaptive",) if parameters.tracking.method != "adaptive" else ()))
    return [key for key in DECLARATIONS if "." in key and parameters.uses(key) and key.split(".")[0] not in idle]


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
        self.key, self.lead, self.error = "", "", ""
        self.values: list[Value] = []
        self.steps: list[Step] = []
        self.span_s: Span = (0.0, 0.0)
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
        parameters, edits = self._held
        changed = self._document.parameters.changed_from(parameters).keys() - {self.key}
        return bool(self.values) and (bool(changed) or edits != self._document.edits)

    @property
    def scope(self) -> str:
        start_s, end_s = self.span_s
        return f"Lead {self.lead}, {duration_text(end_s - start_s)} from {duration_text(start_s)}"

    @property
    def final(self) -> Swept | None:
        """The sweep if it has ended and still holds: fit to be exported."""
        holds = self.steps and not (self.busy or self.stale or self.error)
        return Swept(self.key, tuple(self.steps), self.scope) if holds else None

    @property
    def so_far(self) -> Swept:
        return Swept(self.key, tuple(self.steps), self.scope, tuple(self.values[len(self.steps) :]))

    def start(self, key: str, values: Sequence[Value]) -> None:
        analysis, pipeline = self._analyser.analysis, self._analyser.pipeline
        if analysis is None or pipeline is None:
            return
        parameters, edits = self._held = self._document.parameters, self._document.edits
        # With the lead left to choose itself, a change of lead would pass for an effect of the parameter.
        lead = analysis.lead if parameters.lead == "auto" else parameters.lead
        span_s = self._span_s()
        self.key, self.values, self.lead, self.span_s, self.steps, self.error = key, list(values), lead, span_s, [], ""

        def work(progress: Progress) -> Iterator[Step]:
            branch, refusals = pipeline().branch(), []
            for value in values:
                try:
                    swept = parameters.with_values({"lead": lead, key: value})
                    yield Step(value, branch.run(swept, edits, span_s, progress).summary)
                except ValueError as refusal:
                    refusals.append(refusal)
                    yield Step(value, None)
            if len(refusals) == len(values):
                raise refusals[0]

        self._job.start(work)
        self.changed.emit()

    def table_text(self) -> str:
        """With tabs between the columns, for a spreadsheet. A figure that is no finding is left empty."""
        rows = [[self.key, *SWEPT_FIGURES]]
        for step in self.steps:
            figures = map(step.figure, SWEPT_FIGURES)
            rows.append([str(step.value), *(f"{figure:.5g}" if np.isfinite(figure) else "" for figure in figures)])
        return "".join("\t".join(row) + "\n" for row in rows)

    def stop(self) -> None:
        self._job.cancel()

    def _span_s(self) -> Span:
        duration_s = self._timeline.duration_s
        if self._timeline.selection_s or duration_s <= LONGEST_WHOLE_S:
            return self._timeline.selection_s or (0.0, duration_s)
        start_s = min(max(round(self._timeline.cursor_s - AROUND_CURSOR_S / 2), 0), duration_s - AROUND_CURSOR_S)
        return start_s, start_s + AROUND_CURSOR_S

    def _add(self, step: Step) -> None:
        self.steps.append(step)
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = str(error)
        self.changed.emit()

    def _forget(self) -> None:
        self.values, self.steps, self.error = [], [], ""
        self.stop()
        self.changed.emit()
