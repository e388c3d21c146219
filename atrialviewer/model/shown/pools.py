"""Long series reduced for one plot, with the slow part done off the UI thread."""

from PySide6.QtCore import QObject, Signal

from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.reducing.pyramid import Pooled, Pyramid
from atrialviewer.plots.series import PINNED
from atrialviewer.recording import Span


class Pools(QObject):
    """Reads a narrow span directly, and has a pyramid built the first time that a wide one is asked for."""

    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._pyramids: dict[str, Derived[Pyramid]] = {}
        workspace.analyser.pinned_changed.connect(self._forget_pinned)

    def view(self, name: str, basis: object, pyramid: Pyramid, span_s: Span, columns: int) -> Pooled | None:
        """The `pool` of a scene."""
        if pooled := pyramid.view(*span_s, columns):
            return pooled
        if name not in self._pyramids:
            self._pyramids[name] = Derived(self._workspace, self)
            self._pyramids[name].changed.connect(self.changed)
        built = self._pyramids[name].get(basis, None, pyramid.built)
        return built.view(*span_s, columns) if built else None

    def _forget_pinned(self) -> None:
        for name, pyramid in self._pyramids.items():
            if name.startswith(PINNED):
                pyramid.forget()
