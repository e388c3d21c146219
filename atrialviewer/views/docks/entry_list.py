"""A table whose rows lead somewhere, and sort by a click on a heading."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QIcon, QKeyEvent, QPaintEvent
from PySide6.QtWidgets import QApplication, QFrame, QMenu, QTreeView

from atrialviewer.model.faults import guarded
from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import paint_absence, tooltip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ROLE = Qt.ItemDataRole
_WIDEST = 15  # digits, of a column before the user widens it


@dataclass(frozen=True)
class Column:
    title: str
    text: Callable[[Any], str]
    key: Callable[[Any], Any] | None = None  # to sort by, if not the text
    tip: Callable[[Any], str] | None = None  # if not the text
    icon: Callable[[Any], QIcon] | None = None


@guarded
class _Entries(QAbstractTableModel):
    """Only rows in sight are put into words, so a list of any length is instant."""

    def __init__(self, columns: Sequence[Column], is_faint: Callable[[Any], bool], parent: QTreeView) -> None:
        super().__init__(parent)
        self.columns, self._is_faint = columns, is_faint
        self.entries: Sequence[Any] = ()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.entries)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> object:
        column, entry = self.columns[index.column()], self.entries[index.row()]
        if role == _ROLE.DisplayRole:
            return column.text(entry)
        if role == _ROLE.ToolTipRole:
            return tooltip((column.tip or column.text)(entry))
        if role == _ROLE.ForegroundRole and self._is_faint(entry):
            return QColor(theme.current().ghost)
        return column.icon(entry) if role == _ROLE.DecorationRole and column.icon else None

    def headerData(self, section: int, _: Qt.Orientation, role: int = _ROLE.DisplayRole) -> str | None:
        return self.columns[section].title if role == _ROLE.DisplayRole else None

    def show(self, entries: Sequence[Any], *, in_sight: bool) -> None:
        if entries and len(entries) == len(self.entries):  # a reset would drop a click that is under way
            self.entries = entries
            if in_sight:  # else it is painted anew when it comes forward, and the view need not measure a row now
                self.dataChanged.emit(self.index(0, 0), self.index(len(entries) - 1, len(self.columns) - 1))
        else:
            self.beginResetModel()
            self.entries = entries
            self.endResetModel()


@guarded
class EntryList(QTreeView):
    """A click, Enter or an arrow key chooses an entry, and Delete asks to delete it. An empty list says why."""

    chosen = Signal(object)
    deleted = Signal(object)
    ordered = Signal()  # the entries or their order have changed

    def __init__(self, name: str, columns: Sequence[Column]) -> None:
        super().__init__(rootIsDecorated=False, uniformRowHeights=True, allColumnsShowFocus=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(name)
        self.setFont(theme.small_font())
        self.setHorizontalScrollMode(QTreeView.ScrollMode.ScrollPerPixel)
        self.table = _Entries(columns, self.is_faint, self)
        self.setModel(self.table)
        header = self.header()
        header.setResizeContentsPrecision(20)
        header.setMinimumSectionSize(16)
        header.setSectionsClickable(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.absence = ""
        self._given: Sequence[Any] = ()
        self._measured = False
        self._own_widths: set[int] = set()  # the columns that the user has dragged
        header.sectionResized.connect(self._note_width)
        self.clicked.connect(self._choose)

    def is_faint(self, entry: Any) -> bool:
        """For a subclass."""
        return False

    def fill_menu(self, menu: QMenu, entry: Any) -> None:
        """For a subclass: what a right click offers."""

    @property
    def current(self) -> Any:
        index = self.currentIndex()
        return self.table.entries[index.row()] if index.isValid() else None

    def show_entries(self, entries: Sequence[Any], absence: str) -> None:
        self._given, self.absence = entries, absence
        self.setHeaderHidden(not entries)
        self._sort()

    def mark(self, is_wanted: Callable[[Any], bool], *, scroll: bool = True) -> None:
        """Make the first such entry the current one, or none."""
        row = next((row for row, entry in enumerate(self.table.entries) if is_wanted(entry)), -1)
        if row != self.currentIndex().row():
            self.setAutoScroll(scroll)
            self.setCurrentIndex(self.table.index(row, 0))
            self.setAutoScroll(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex().row()
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and before >= 0:
            self.deleted.emit(self.current)
            return
        super().keyPressEvent(event)
        if self.currentIndex().row() != before or event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose(self.currentIndex())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self.current is not None:
            self.fill_menu(menu, self.current)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(event.globalPos())

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._measured:  # only now, as the list may lie behind another tab
            self._measured = True
            for column in set(range(len(self.table.columns))) - self._own_widths:
                self.header().resizeSection(column, self._width_of(column))
        super().paintEvent(event)
        if not self.table.entries:
            paint_absence(self.viewport(), self.absence)

    def _note_width(self, column: int) -> None:
        if self.header().underMouse() and QApplication.mouseButtons() & Qt.MouseButton.LeftButton:
            self._own_widths.add(column)

    def _width_of(self, column: int) -> int:
        metrics, is_sorted = self.fontMetrics(), column == self.header().sortIndicatorSection()
        title_px = metrics.horizontalAdvance(self.table.columns[column].title) + 10 + 14 * is_sorted
        return max(min(self.sizeHintForColumn(column) + 4, metrics.horizontalAdvance("0" * _WIDEST)), title_px)

    def _sort(self) -> None:
        """Rows that have nothing in the column come last, in either direction."""
        header, entries = self.header(), self._given
        header.setSortIndicatorShown(header.sortIndicatorSection() >= 0)
        if header.sortIndicatorSection() >= 0:
            column = self.table.columns[header.sortIndicatorSection()]
            falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            filled = sorted(filter(column.text, entries), key=column.key or column.text, reverse=falling)
            entries = [*filled, *(entry for entry in entries if not column.text(entry))]
        self.table.show(entries, in_sight=not self.visibleRegion().isEmpty())
        self._measured = False
        self.ordered.emit()

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            self.chosen.emit(self.table.entries[index.row()])
