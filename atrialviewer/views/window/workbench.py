"""The panels and their places: all of the window that a command can reach."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from atrialviewer.model.background.analyser import Analyser
from atrialviewer.model.state.document import Document
from atrialviewer.model.state.paper import Paper
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.docks.findings import FindingsPanel
from atrialviewer.views.docks.lists import EpisodeList, NoteList, RecordingList
from atrialviewer.views.docks.parameters.panel import ParameterPanel
from atrialviewer.views.window.centre import Centre
from atrialviewer.views.window.files import FileCommands

if TYPE_CHECKING:
    from atrialviewer.views.cohort.window import CohortWindow

LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea


class Workbench(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        workspace = Workspace(self)
        self.workspace: Workspace = workspace
        self.document: Document = workspace.document
        self.timeline: Timeline = workspace.timeline
        self.analyser: Analyser = workspace.analyser
        self.paper: Paper = workspace.paper
        self.timeline.set_clock_time(True)
        self.theme_name = "system"
        self.cohort: CohortWindow | None = None
        self.files: FileCommands = FileCommands(workspace, self)
        self.centre: Centre = Centre(workspace)
        self.recordings, self.findings = RecordingList(workspace), FindingsPanel(workspace)
        self.parameters, self.episodes = ParameterPanel(workspace), EpisodeList(workspace)
        self.docks = {
            "Recordings": self._dock("Recordings", self.recordings),
            "Findings": self._dock("Findings", self.findings),
            "Parameters": self._dock("Parameters", self.parameters),
            "Episodes": self._dock("Episodes", self.episodes),
            "Notes": self._dock("Notes", NoteList(workspace)),
        }

    def put_above_parameters(self, bar: QWidget) -> None:
        layout = self.docks["Parameters"].findChild(QVBoxLayout)
        assert layout is not None
        layout.insertWidget(0, bar)

    def reset_layout(self) -> None:
        docks, metrics = self.docks, self.fontMetrics()
        self.setTabPosition(LEFT | RIGHT, QTabWidget.TabPosition.South)
        for name, dock in docks.items():
            self.removeDockWidget(dock)
            dock.setFloating(False)
            self.addDockWidget(LEFT if name == "Recordings" else RIGHT, dock)
            dock.setVisible(name != "Recordings")
        self.tabifyDockWidget(docks["Parameters"], docks["Episodes"])
        self.tabifyDockWidget(docks["Episodes"], docks["Notes"])
        docks["Parameters"].raise_()
        self.resizeDocks([docks["Findings"]], [metrics.horizontalAdvance("0" * 41)], Qt.Orientation.Horizontal)
        self.resizeDocks([docks["Findings"], docks["Parameters"]], [1000, 1000], Qt.Orientation.Vertical)
        self.centre.reset_layout()

    def set_theme(self, name: str) -> None:
        self.theme_name = name
        theme.apply(name)

    def show_cohort(self) -> None:
        if self.cohort is None:
            from atrialviewer.views.cohort.window import CohortWindow  # not at start-up

            # With a parent it would always lie on top, and hide the recordings that it opens.
            self.cohort = CohortWindow(lambda: self.document.parameters)
            self.cohort.open_requested.connect(self._open_from_cohort)
            self.destroyed.connect(self.cohort.deleteLater)
        _bring_forward(self.cohort)

    def _dock(self, title: str, widget: QWidget) -> QDockWidget:
        dock, content = QDockWidget(title, self), QWidget()
        dock.setObjectName(title)
        layout = QVBoxLayout(content)
        layout.setSpacing(0)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(widget)
        dock.setWidget(content)
        return dock

    def _open_from_cohort(self, path: Path) -> None:
        _bring_forward(self)
        self.files.open_path(path)


def _bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()
