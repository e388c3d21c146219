"""The lists that lead somewhere: recordings of the folder, episodes, and notes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPaintEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeView

from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.assessment import pattern_text
from atrialviewer.model.state.paper import WAVE_MARKS
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.widgets.plain_text import paint_absence, tooltip

Index = QModelIndex | QPersistentModelIndex
Columns = dict[str, Callable[[Any], str]]  # a heading, and what an entry shows under it
_ROOT = QModelIndex()


@guarded
class _Entries(QAbstractTableModel):
    """Only rows in sight are put into words, so a list of any length is instant."""

    def __init__(self, columns: Columns, parent: QTreeView) -> None:
        super().__init__(parent)
        self.columns = list(columns.items())
        self.entries: Sequence[Any] = ()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self.columns[index.column()][1](self.entries[index.row()])
        return text if role == Qt.ItemDataRole.DisplayRole else tooltip(text)

    def headerData(self, section: int, _: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        return self.columns[section][0] if role == Qt.ItemDataRole.DisplayRole else None


@guarded
class EntryList(QTreeView):
    """A click, Enter or an arrow key chooses an entry. An empty list says why it is empty."""

    chosen = Signal(object)

    def __init__(self, name: str, columns: Columns) -> None:
        super().__init__(rootIsDecorated=False, uniformRowHeights=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(name)
        self.table = _Entries(columns, self)
        self.setModel(self.table)
        self.header().setResizeContentsPrecision(20)
        self.header().setMinimumSectionSize(20)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(len(columns) - 1, QHeaderView.ResizeMode.Stretch)
        self.absence = ""
        self._measured = False
        self.clicked.connect(self._choose)

    def show_entries(self, entries: Sequence[Any], absence: str) -> None:
        self.table.beginResetModel()
        self.table.entries, self.absence = entries, absence
        self.table.endResetModel()
        self.setHeaderHidden(not entries or len(self.table.columns) == 1)
        self._measured = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose(self.currentIndex())

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._measured:  # only now, as the list may lie behind another tab
            self._measured = True
            for column in range(len(self.table.columns) - 1):
                self.header().resizeSection(column, self._width_of(column))
        super().paintEvent(event)
        if not self.table.entries:
            paint_absence(self.viewport(), self.absence)

    def _width_of(self, column: int) -> int:
        return max(self.sizeHintForColumn(column), self.header().sectionSizeHint(column)) + 6

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            self.chosen.emit(self.table.entries[index.row()])


class RecordingList(EntryList):
    """Emits the chosen path, for the window to open once unsaved work is safe."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Recordings", {"Recording": lambda path: path.stem if path.suffix == ".hea" else path.name})
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._library, self._document = workspace.library, workspace.document
        self._library.folder_changed.connect(self._fill)
        self._library.opened.connect(self.mark_open)
        self._fill()

    def sizeHint(self) -> QSize:
        return QSize(20 * self.fontMetrics().averageCharWidth(), 200)

    def mark_open(self) -> None:
        recording, paths = self._document.recording, self._library.neighbours
        row = paths.index(recording.path) if recording and recording.path and recording.path in paths else -1
        self.setCurrentIndex(self.table.index(row, 0))

    def _fill(self) -> None:
        self.show_entries(self._library.neighbours, "Open a folder to list its recordings.")
        self.mark_open()


@guarded
class EpisodeList(EntryList):
    def __init__(self, workspace: Workspace) -> None:
        columns: Columns = {
            "Start": lambda episode: moment_text(workspace, episode.start_s),
            "Length": lambda episode: duration_text(round(episode.end_s - episode.start_s)),
            "Rhythm": lambda episode: episode.rhythm,
            "Hz": lambda episode: f"{episode.frequency_hz:.1f}" if math.isfinite(episode.frequency_hz) else "–",
            "Pattern": lambda episode: pattern_text(episode.pattern) or "–",
        }
        super().__init__("Episodes", columns)
        self._analyser, self._timeline = workspace.analyser, workspace.timeline
        self._analyser.status_changed.connect(self._fill)
        self._timeline.clock_changed.connect(self._fill)
        self.chosen.connect(self._go)
        self._fill()

    def showEvent(self, event: Any) -> None:
        self._fill()

    def _fill(self) -> None:
        analysis = self._analyser.analysis
        if not self.isVisible():
            return
        if analysis is None or self._analyser.stale:
            self.show_entries((), self._analyser.absence)
        else:
            where = "" if analysis.complete else " in the part analysed so far"
            self.show_entries(analysis.episodes, f"No episode of fibrillation or flutter was found{where}.")

    def _go(self, episode: Any) -> None:
        self._timeline.go_to(episode.start_s)


@guarded
class NoteList(EntryList):
    """The user's notes, and the remarks that came with the file."""

    def __init__(self, workspace: Workspace) -> None:
        columns: Columns = {
            "Time": lambda entry: moment_text(workspace, entry[0].time_s),
            "From": lambda entry: entry[1],
            "Text": lambda entry: entry[0].text,
        }
        super().__init__("Notes", columns)
        self._document, self._timeline = workspace.document, workspace.timeline
        self._document.notes_changed.connect(self._fill)
        self._timeline.clock_changed.connect(self._fill)
        self.chosen.connect(self._go)

    def showEvent(self, event: Any) -> None:
        self._fill()

    def _fill(self) -> None:
        if self.isVisible():
            recording = self._document.recording
            marks = recording.annotations if recording else ()
            remarks = [(mark, "file") for mark in marks if not mark.is_beat and mark.text not in WAVE_MARKS]
            entries = sorted([*((note, "you") for note in self._document.notes), *remarks], key=lambda e: e[0].time_s)
            self.show_entries(entries, "No notes. Press N to write one at the cursor.")

    def _go(self, entry: Any) -> None:
        self._timeline.go_to(entry[0].time_s)
