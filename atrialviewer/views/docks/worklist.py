"""The folder's recordings, to sort, filter and step through."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QMenu, QWidget

from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.model.background.glance import NOT_ASSESSED, UNSTATED
from atrialviewer.model.faults import guarded
from atrialviewer.model.storage.worklist import Entry
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.docks.entry_list import Column, EntryList
from atrialviewer.views.widgets.plain_text import label

FILTERS: dict[str, Callable[[Entry], object]] = {
    "All": lambda entry: True,
    "Unread": lambda entry: not (entry.passed_over or entry.memory.is_read),
    "AF or flutter": lambda entry: entry.finding and entry.finding.is_found,
    "Not assessed": lambda entry: entry.finding.name == NOT_ASSESSED if entry.finding else entry.problem,
    "Passed over": lambda entry: entry.passed_over,
}


def _finding(entry: Entry) -> str:
    if entry.finding:
        return entry.finding.name
    if entry.passed_over:
        return "passed over"
    if entry.problem == UNSTATED:
        return "needs details"
    return (NOT_ASSESSED if entry.facts else "unreadable") if entry.problem else ""


def _explanation(entry: Entry) -> str:
    words = entry.finding.headline if entry.finding else entry.passed_over or entry.problem or "Not analysed yet."
    return f"{entry.name}: {words}"


def _figure(
    title: str, value: Callable[[Entry], float | None], text: Callable[[float], str] = "{:.0f}".format
) -> Column:
    def shown(entry: Entry) -> str:
        number = value(entry)
        return text(number) if number is not None and math.isfinite(number) else ""

    return Column(title, shown, value, _explanation)


COLUMNS = (
    Column("✓", lambda entry: "✓" * entry.memory.is_read, tip=lambda entry: "Read" if entry.memory.is_read else ""),
    Column("Recording", lambda entry: entry.name, tip=_explanation),
    Column("Finding", _finding, tip=_explanation),
    _figure("Atrial", lambda entry: entry.finding.atrial_bpm if entry.finding else None),
    _figure("Pulse", lambda entry: entry.finding.pulse_bpm if entry.finding else None),
    _figure("Length", lambda entry: entry.facts.duration_s if entry.facts else None, duration_text),
    Column("Date", lambda entry: entry.facts.start if entry.facts else ""),
    _figure("Age", lambda entry: entry.facts.age_years if entry.facts else None),
    Column("Sex", lambda entry: entry.facts.sex[:1].upper() if entry.facts else ""),
    Column("Folder", lambda entry: entry.subfolder),
)
_ALWAYS_SHOWN = 6  # the later columns wait until a file has something for them


class _Table(EntryList):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Recordings", COLUMNS)
        self.setTextElideMode(Qt.TextElideMode.ElideLeft)  # the end of a name tells files apart
        self._worklist = workspace.worklist

    def is_faint(self, entry: Entry) -> bool:
        return bool(entry.passed_over)

    def fill_menu(self, menu: QMenu, entry: Entry) -> None:
        if entry.facts:
            text = "Mark as unread" if entry.memory.is_read else "Mark as read"
            menu.addAction(text, partial(self._worklist.set_read, entry, not entry.memory.is_read))


@guarded
class WorklistPanel(QWidget):
    """Emits the chosen path, for the window to open once unsaved work is safe. The keys step in the order shown."""

    chosen = Signal(Path)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._worklist, self._library = workspace, workspace.worklist, workspace.library
        self.list, self.tally = _Table(workspace), label(wrap=True)
        self.search = QLineEdit(placeholderText="Search")
        self.search.setAccessibleName("Search the worklist")
        self.search.setAcceptDrops(False)  # a dropped file is for the window
        self.filter = QComboBox()
        self.filter.setAccessibleName("Recordings to list")
        self.filter.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.filter.setMinimumWidth(self.search.minimumSizeHint().width())
        self.filter.addItems(list(FILTERS))
        self.tally.setFont(theme.small_font())
        self.tally.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        layout = QGridLayout(self)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(2)
        layout.addWidget(self.search, 0, 0)
        layout.addWidget(self.filter, 0, 1)
        layout.addWidget(self.list, 1, 0, 1, 2)
        layout.addWidget(self.tally, 2, 0, 1, 2)
        for signal in (self._worklist.changed, self.search.textChanged, self.filter.currentIndexChanged):
            signal.connect(self._fill)
        self.search.returnPressed.connect(self.list.setFocus)
        self._library.opened.connect(self.mark_open)
        self.list.ordered.connect(self._tell_order)
        self.list.chosen.connect(self._choose)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 33), 200)

    def showEvent(self, event: QEvent) -> None:
        self._worklist.set_wanted(True)
        self._fill()

    def hideEvent(self, event: QEvent) -> None:
        if not event.spontaneous():  # it goes on while the window is minimised
            self._worklist.set_wanted(False)
            self._library.set_order(None)

    def mark_open(self, *, scroll: bool = True) -> None:
        self.list.mark(lambda entry: entry.path == self._library.place, scroll=scroll)

    def _fill(self) -> None:
        if not self.isVisible():
            return
        entries, passes = list(self._worklist.entries.values()), FILTERS[self.filter.currentText()]
        words = self.search.text().casefold().split()

        def is_listed(entry: Entry) -> bool:
            """The open one stays, or it would leave Unread, and with it the place in the list, as it is read."""
            text = f"{entry.subfolder}/{entry.name} {_finding(entry)}".casefold()
            return bool(entry is self._worklist.current or passes(entry)) and all(word in text for word in words)

        for index, column in enumerate(COLUMNS[_ALWAYS_SHOWN:], _ALWAYS_SHOWN):
            self.list.setColumnHidden(index, not any(map(column.text, entries)))
        absence = "No recording matches." if entries else "Open a folder to list its recordings."
        self.list.show_entries(list(filter(is_listed, entries)), absence)
        self.tally.setText(_tally(entries))

    def _tell_order(self) -> None:
        self._library.set_order([entry.path for entry in self.list.table.entries if not entry.passed_over])
        if not (self.list.current and self.list.current.passed_over):
            self.mark_open(scroll=False)

    def _choose(self, entry: Entry) -> None:
        if entry.passed_over:
            self._workspace.said.emit(_explanation(entry))
        else:
            self.chosen.emit(entry.path)


def _tally(entries: list[Entry]) -> str:
    recordings = [entry for entry in entries if not entry.passed_over]
    waiting = sum(not (entry.finding or entry.problem) for entry in recordings)
    parts = [f"{sum(entry.memory.is_read for entry in recordings)} of {len(recordings)} read"]
    parts += [f"{waiting} to analyse"] * bool(waiting)
    parts += [f"{len(entries) - len(recordings)} passed over"] * (len(entries) > len(recordings))
    return ", ".join(parts) if entries else ""
