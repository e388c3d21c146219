"""The time-frequency distributions of the visible span, on one scale."""

import weakref
from dataclasses import dataclass

from PySide6.QtCore import QObject

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS, settings_of
from atrialviewer.analysis.running.cache import digest
from atrialviewer.model.shown import visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.distributions import Compared, compared
from atrialviewer.plots.reducing.margins import with_margins
from atrialviewer.recording import Progress, Span


@dataclass(frozen=True)
class _Kept:
    source: tuple[object, ...]  # all that it was computed from
    compared: Compared


class Comparison(Derived[dict[str, _Kept]]):
    """Shared by several plots, whichever asks first."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(workspace, parent)
        self._analyser, self._timeline = workspace.analyser, workspace.timeline

    def ask(self) -> dict[str, Compared] | str:
        """The distributions by kind, or why there are none."""
        analysis, earlier = self._analyser.analysis, self.value or {}
        if analysis is None or visible.obstacle(analysis, self._timeline.span_s):
            self.forget()
            return visible.obstacle(analysis, self._timeline.span_s) if analysis else self._analyser.absence
        span_s = with_margins(self._timeline.span_s)
        self.get(analysis, span_s, lambda progress: _compare(analysis, span_s, earlier, progress))
        return self.found or self.error or "Computing…"

    @property
    def found(self) -> dict[str, Compared]:
        return {kind: each.compared for kind, each in (self.value or {}).items()}


def _compare(analysis: Analysis, span_s: Span, earlier: dict[str, _Kept], progress: Progress) -> dict[str, _Kept]:
    """A slider of one distribution leaves the others as they were, and one of the profile leaves all."""
    found: dict[str, _Kept] = {}
    signal = weakref.ref(analysis.signal_mv), analysis.lead, digest(analysis.frame_edges_s, analysis.trend.valid)
    for kind in DISTRIBUTIONS:
        progress(kind, len(found) / len(DISTRIBUTIONS))
        source = signal, span_s, settings_of(kind, analysis.parameters.distribution)
        unchanged = kind in earlier and earlier[kind].source == source
        found[kind] = earlier[kind] if unchanged else _Kept(source, compared(analysis, kind, span_s))
    return found
