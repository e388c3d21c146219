"""The moments whose profiles the user has chosen to overlay."""

from PySide6.QtCore import QObject, Signal

from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.waterfall import MOST_MOMENTS


class Moments(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.times_s: tuple[float, ...] = ()
        workspace.document.recording_changed.connect(self.clear)

    def add(self, time_s: float) -> None:
        """The oldest gives way when there are too many to tell apart."""
        self._set((*self.times_s, time_s)[-MOST_MOMENTS:])

    def remove(self, time_s: float) -> None:
        self._set(tuple(each for each in self.times_s if each != time_s))

    def clear(self) -> None:
        self._set(())

    def _set(self, times_s: tuple[float, ...]) -> None:
        self.times_s = times_s
        self.changed.emit()
