"""A sortable view of a data frame."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView

from atrialviewer.cohort import columns
from atrialviewer.model.faults import guarded
from atrialviewer.views import theme
from atrialviewer.views.widgets import plain_text

if TYPE_CHECKING:
    from pandas import DataFrame

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
Row = dict[str, Any]
_TOP = QModelIndex()


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return ""
    return f"{value:.0f}" if value.is_integer() or abs(value) >= 100 else f"{value:#.3g}"


@guarded
class _Rows(QAbstractTableModel):
    def __init__(self, parent: QTableView, formats: Mapping[str, Callable[[Any], str]]) -> None:
        super().__init__(parent)
        self.formats = formats
        self.names: list[str] = []
        self.rows: list[Row] = []
        self._as_given: list[Row] = []

    def fill(self, frame: "DataFrame | None") -> None:
        self.beginResetModel()
        self.names, self._as_given = ([], []) if frame is None else (list(frame), frame.to_dict("records"))
        self.rows = self._as_given
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Empty cells come last either way."""
        self.beginResetModel()
        self.rows = self._as_given
        if 0 <= column < len(self.names):
            name, descending = self.names[column], order == Qt.SortOrder.DescendingOrder
            filled = sorted(
                (row for row in self.rows if cell_text(row[name])), key=lambda row: row[name], reverse=descending
            )
            self.rows = filled + [row for row in self.rows if not cell_text(row[name])]
        self.endResetModel()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.names)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.names):
            return None
        if role == Role.ToolTipRole:
            return plain_text.tooltip(columns.title(self.names[section]))
        return self.names[section] if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, name = self.rows[index.row()], self.names[index.column()]
        if role == Role.DisplayRole:
            return self.formats.get(name, cell_text)(row[name])
        if role == Role.TextAlignmentRole and type(row[name]) in (int, float):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and row.get("error"):
            return QColor(theme.current().warning)
        if role == Role.ToolTipRole and (remark := row.get("error") or row.get("warnings")):
            return plain_text.tooltip(remark)
        return None


@guarded
class FrameTable(QTableView):
    """`formats` turns the values of some columns into text."""

    row_chosen = Signal(object)  # by a click or the arrow keys
    row_activated = Signal(object)  # by a double click or Enter

    def __init__(self, name: str, formats: Mapping[str, Callable[[Any], str]] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.absence = ""  # what it says while it has no rows
        self.contents = _Rows(self, formats or {})
        self.setModel(self.contents)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(30)
        header.setMaximumSectionSize(360)
        header.setMinimumSectionSize(5 * self.fontMetrics().averageCharWidth() + 24)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.selectionModel().selectionChanged.connect(self._choose)
        self.activated.connect(self._activate)

    def show_frame(self, frame: "DataFrame | None") -> None:
        names, header = self.contents.names, self.horizontalHeader()
        column = header.sortIndicatorSection()
        sorted_by = names[column] if 0 <= column < len(names) else None
        self.contents.fill(frame)
        column = self.contents.names.index(sorted_by) if sorted_by in self.contents.names else -1
        self.sortByColumn(column, header.sortIndicatorOrder())
        if self.contents.names != names:
            self.resizeColumnsToContents()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.contents.rows:
            plain_text.paint_absence(self.viewport(), self.absence)

    def _choose(self) -> None:
        for index in self.selectionModel().selectedRows():
            self.row_chosen.emit(self.contents.rows[index.row()])

    def _activate(self, index: QModelIndex) -> None:
        self.row_activated.emit(self.contents.rows[index.row()])
