"""Before against after: one side is held, and the other is a file, or else follows the window."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from atrialviewer.analysis.change import Change, compare
from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.change import ChangePlots, change_plots
from atrialviewer.recording import Progress, Span

Part = tuple[Analysis, Span | None]

_SETTLED_MS = 150  # a selection is compared once the hand has stopped
_INVITATION = "This stretch is held. Now select another in the main window, or open another recording there."


@dataclass(frozen=True)
class Compared:
    change: Change
    plots: ChangePlots


class ChangeModel(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.result: Compared | str = ""  # a text says why there is none
        self._analyser, self._timeline = workspace.analyser, workspace.timeline
        self._held: Part | None = None
        self._file: Callable[[], Part] | None = None
        self._swapped = False
        self._job = Job(self)
        self._job.finished.connect(self._take)
        self._job.failed.connect(self._fail)
        self._settled = QTimer(self, singleShot=True, interval=_SETTLED_MS)
        self._settled.timeout.connect(self._start)
        self._analyser.analysis_changed.connect(self._follow)
        self._timeline.selection_changed.connect(self._follow)

    @property
    def busy(self) -> bool:
        return self._job.busy or self._settled.isActive()

    def hold(self, other: Path | None = None) -> None:
        """Hold what the window shows, to compare with a file, or with whatever the window shows next."""
        self._held, self._swapped = self._shown(), False
        self._file = _opener(other, self._held[0]) if other and self._held else None
        self._start()

    def swap(self) -> None:
        self._swapped = not self._swapped
        self._start()

    def let_go(self) -> None:
        self._job.cancel()
        self._held = self._file = None
        self._take("")

    def _shown(self) -> Part | None:
        analysis = self._analyser.final
        return (analysis, self._timeline.selection_s) if analysis else None

    def _follow(self) -> None:
        if self._held and not self._file:
            self._settled.start()
            self.changed.emit()

    def _start(self) -> None:
        held, shown, file, swapped = self._held, self._shown(), self._file, self._swapped
        self._job.cancel()
        if held is None or not (file or shown):
            self._take("Waiting for the analysis in the main window.")
            return
        if not file and shown and (shown[0].recording, shown[1]) == (held[0].recording, held[1]):
            self._take(_INVITATION)
            return

        def work(progress: Progress) -> Compared:
            other = file() if file else shown
            assert other
            (before, before_s), (after, after_s) = (other, held) if swapped else (held, other)
            change = compare(before, after, before_s=before_s, after_s=after_s)
            progress("Drawing", 1)
            return Compared(change, change_plots(change))

        self._job.start(work)
        self._take("Comparing…")

    def _take(self, result: Compared | str) -> None:
        self.result = result
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._take(str(error))


def _opener(path: Path, like: Analysis) -> Callable[[], Part]:
    """For a worker thread. The file is analysed once, however often the sides are swapped."""

    @cache
    def opened() -> Part:
        from atrialviewer.export.opening import analysis_in

        return analysis_in(path, like.parameters), None

    return opened
