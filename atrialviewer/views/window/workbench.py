"""The panels and their places: all of the window that a command can reach."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from atrialviewer.model.background.analyser import Analyser
from atrialviewer.model.state.document import Document
from atrialviewer.model.state.paper import Paper
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.docks.classes import ClassList
from atrialviewer.views.docks.episodes import EpisodeList
from atrialviewer.views.docks.findings import FindingsPanel
from atrialviewer.views.docks.notes import CommentBox, NoteList
from atrialviewer.views.docks.parameters.panel import ParameterPanel
from atrialviewer.views.docks.worklist import WorklistPanel
from atrialviewer.views.window.arrangements import arrangement
from atrialviewer.views.window.centre import Centre
from atrialviewer.views.window.files import FileCommands

if TYPE_CHECKING:
    from atrialviewer.views.cohort.window import CohortWindow

LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_WIDTHS = {"Findings": (41, 0.27), "Worklist": (37, 0.205)}  # in digits, but no more than this share of the window
Places = tuple[QByteArray, QByteArray]  # of the docks, and of the parts of the centre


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
        self.is_browsing = False  # a folder has been opened
        self._owes_worklist = False  # it was opened in Tune, and Read has yet to show it
        self.cohort: CohortWindow | None = None
        self.files: FileCommands = FileCommands(workspace, self)
        self.centre: Centre = Centre(workspace)
        self.worklist, self.findings = WorklistPanel(workspace), FindingsPanel(workspace)
        self.parameters, self.episodes = ParameterPanel(workspace, self.centre), EpisodeList(workspace)
        self.notes, self.comment, self.classes = NoteList(workspace), CommentBox(workspace), ClassList(workspace)
        self.docks = {
            "Worklist": self._dock("Worklist", self.worklist),
            "Findings": self._dock("Findings", self.findings),
            "Parameters": self._dock("Parameters", self.parameters),
            "Episodes": self._dock("Episodes", self.episodes),
            "Notes": self._dock("Notes", self.notes),
            "Classes": self._dock("Classes", self.classes),
        }
        self.put_above("Notes", self.comment)
        self._awaiting: Callable[[Workbench], object] | None = None
        self.analyser.status_changed.connect(self._proceed, Qt.ConnectionType.QueuedConnection)
        self.document.recording_changed.connect(self._stop_awaiting)
        self.places: dict[bool, Places] = {}  # as each arrangement was left, by whether it is Read

    def put_above(self, dock: str, bar: QWidget) -> None:
        layout = self.docks[dock].findChild(QVBoxLayout)
        assert layout is not None
        layout.insertWidget(0, bar)

    def arrange(self, reading: bool) -> None:
        """Each arrangement comes back as it was left."""
        if reading != self.workspace.reading:
            self.note_places()
            self.take_up(reading)

    def note_places(self) -> None:
        self.places[self.workspace.reading] = self.saveState(), self.centre.splitter.saveState()

    def take_up(self, reading: bool) -> None:
        self.workspace.set_reading(reading)
        self.reset_layout()
        if reading in self.places:
            docks, centre = self.places[reading]
            self.restoreState(docks)
            self.centre.splitter.restoreState(centre)
        if reading and self._owes_worklist:
            self.show_worklist()
        self.centre.ecg.setFocus()

    def reset_layout(self) -> None:
        docks, reading = self.docks, self.workspace.reading
        wanted = arrangement(reading)
        self.setTabPosition(LEFT | RIGHT, QTabWidget.TabPosition.South)
        front, *behind = (docks[name] for name in dict.fromkeys([*wanted.tabbed, "Parameters"]))
        for dock in docks.values():
            self.removeDockWidget(dock)
            dock.setFloating(False)
        self.addDockWidget(LEFT, docks["Worklist"])
        for dock in (docks["Findings"], front, *behind):
            self.addDockWidget(RIGHT, dock)
        for dock in behind:
            self.tabifyDockWidget(front, dock)
        for name, dock in docks.items():
            dock.setVisible(name in ("Findings", *wanted.tabbed))
        docks["Worklist"].setVisible(reading and self.is_browsing)
        front.raise_()
        shares = [20 * wanted.findings_share, 20 * (100 - wanted.findings_share)]
        self.give_widths()
        self.resizeDocks([docks["Findings"], front], shares, Qt.Orientation.Vertical)
        self.centre.reset_layout()

    def give_widths(self) -> None:
        for dock in _WIDTHS:
            self._give_width(dock)

    def show_worklist(self) -> None:
        self.is_browsing = True
        if self.docks["Worklist"].isHidden():
            self.docks["Worklist"].show()
            self._give_width("Worklist")
        self._owes_worklist = not self.workspace.reading

    def once_analysed(self, proceed: Callable[["Workbench"], object]) -> None:
        """For a command that needs the final result, and is often asked for right after an edit."""
        self._awaiting = proceed
        self._proceed()
        if self.analyser.busy:
            self.workspace.said.emit("Waiting for the analysis to finish…")

    def _proceed(self) -> None:
        if self._awaiting and not self.analyser.busy:
            proceed, self._awaiting = self._awaiting, None
            if self.analyser.final:
                proceed(self)

    def _stop_awaiting(self) -> None:
        self._awaiting = None

    def write_comment(self) -> None:
        self.docks["Notes"].show()
        self.docks["Notes"].raise_()
        self.comment.setFocus()

    def set_theme(self, name: str) -> None:
        self.theme_name = name
        theme.apply(name)

    def show_cohort(self) -> None:
        if self.cohort is None:
            from atrialviewer.views.cohort.window import CohortWindow  # not at start-up

            # With a parent it would always lie on top, and hide the recordings that it opens.
            self.cohort = CohortWindow(lambda: self.document.carried)
            self.cohort.open_requested.connect(self._open_from_cohort)
            self.destroyed.connect(self.cohort.deleteLater)
        _bring_forward(self.cohort)

    def _give_width(self, dock: str) -> None:
        digits, share = _WIDTHS[dock]
        width_px = self.fontMetrics().horizontalAdvance("0" * digits)
        if self.workspace.reading:  # the parameters cannot do with less
            width_px = min(width_px, round(share * self.width()))
        self.resizeDocks([self.docks[dock]], [width_px], Qt.Orientation.Horizontal)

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
