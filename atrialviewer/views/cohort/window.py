"""The Cohort window, which places the table, the plot and the statistics."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMargins, QSettings, QSize, Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QInputDialog,
    QLabel,
    QLineEdit,
    QMainWindow,
    QProgressBar,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.export.figures.figure_style import FigureStyle
from atrialviewer.model.cohort import CohortModel
from atrialviewer.model.faults import guarded
from atrialviewer.model.pairs import Sides
from atrialviewer.views import theme
from atrialviewer.views.cohort.batch_dialog import BatchDialog
from atrialviewer.views.cohort.controls import Controls
from atrialviewer.views.cohort.pairs import PairsWindow
from atrialviewer.views.cohort.plot import ScatterView
from atrialviewer.views.cohort.statistics import Statistics
from atrialviewer.views.cohort.table import FrameTable, Row
from atrialviewer.views.dialogs.choose_style import StyleDialog
from atrialviewer.views.widgets import plain_text
from atrialviewer.views.widgets.save_dialog import FIGURES, ask_for_file

_TABLES = "Tables (*.csv *.tsv *.txt);;All files (*)"


@guarded
class CohortWindow(QMainWindow):
    open_requested = Signal(object)  # the Path of a stored analysis, or of a recording

    def __init__(self, current_parameters: Callable[[], Parameters]) -> None:
        super().__init__()
        self.setWindowTitle("Cohort")
        self._current_parameters = current_parameters
        self.model = model = CohortModel(self)
        self.filter = QLineEdit(clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter")
        self.filter.setPlaceholderText("Filter, such as:  fibrillation  snr > 3")
        self.table = FrameTable("Recordings")
        self.table.absence = "No cohort is open."
        self.count = QLabel()
        self.description, self.remarks = plain_text.label(wrap=True), plain_text.label(wrap=True)
        self.controls, self.plot, self.statistics = Controls(model), ScatterView(model), Statistics(model)
        self.message = plain_text.label(wrap=True)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumWidth(220)
        self.progress.setAccessibleName("Progress")
        self.stop = QPushButton("Stop")
        self._place()
        self.new_batch = self._action("New batch…", "cohort", "Ctrl+N", self._ask_batch)
        self.open_table = self._action("Open table…", "open", "Ctrl+O", self._ask_table)
        self.join_outcomes = self._action("Join outcomes…", "note", "Ctrl+J", self._ask_outcomes)
        self.compare = self._action("Compare with a batch…", "pin", "Ctrl+K", self._ask_other)
        self.pair_groups = self._action("Pair the groups…", "calipers", "Ctrl+G", self._ask_order)
        self.compare.setToolTip("Pair these recordings with those of another batch, such as one with another preset")
        self.pair_groups.setToolTip("Group by a column of your outcomes that says before or after, then pair the two")
        self.save_figure = self._action("Save figure…", "export", "Ctrl+S", self._ask_figure)
        self.join_outcomes.setToolTip("Add your CSV file: record names in the first column, outcomes in the others")

        self.filter.textChanged.connect(self._filter)
        self.table.row_chosen.connect(self._mark)
        self.table.row_activated.connect(self._open_row)
        self.plot.clicked.connect(self._open)
        self.plot.said.connect(self._say)
        self.stop.clicked.connect(model.stop)
        model.said.connect(self._say)
        model.cohort_changed.connect(self._show_cohort)
        model.comparison_changed.connect(self._show_rows)
        model.comparison_changed.connect(self._show_busy)
        model.loader.busy_changed.connect(self._show_busy)
        model.loader.progressed.connect(self._show_progress)
        self._show_busy()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.model.stop()  # or a batch would go on unseen
        super().closeEvent(event)

    def _place(self) -> None:
        self._toolbar = self.addToolBar("Cohort")
        self._toolbar.setMovable(False)
        self._toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        right.addWidget(_column(self.controls, self.plot))
        right.addWidget(_column(self.statistics))
        right.setSizes([420, 250])
        both = QSplitter(childrenCollapsible=False)
        both.addWidget(_column(self.description, self.remarks, self.filter, self.table, self.count))
        both.addWidget(right)
        both.setSizes([580, 660])
        self.setCentralWidget(both)
        self.statusBar().addWidget(self.message, 1)
        self.statusBar().addPermanentWidget(self.progress)
        self.statusBar().addPermanentWidget(self.stop)
        self.resize(self.screen().availableSize().boundedTo(QSize(1240, 700)))

    def _action(self, text: str, icon: str, shortcut: str, slot: Callable[[], None]) -> QAction:
        action = QAction(theme.icon(icon), text, self)
        action.setIconText(text)
        action.setShortcut(shortcut)
        action.triggered.connect(slot)
        self._toolbar.addAction(action)
        return action

    def _ask_batch(self) -> None:
        BatchDialog(self.model, self._current_parameters(), self).open()

    def _ask_table(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a batch’s cohort.csv", self._folder(), _TABLES)[0]:
            self.model.open(Path(path))

    def _ask_outcomes(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Join outcomes", self._folder(), _TABLES)[0]:
            self.model.join(Path(path))

    def _ask_other(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "The other batch’s cohort.csv", self._folder(), _TABLES)[0]:
            self.show_pairs("Two batches", self.model.with_batch(Path(path)))

    def _ask_order(self) -> None:
        groups = self.model.two_groups
        first, is_chosen = QInputDialog.getItem(self, "Pair the groups", "Which came first?", groups, editable=False)
        if is_chosen:
            before, after = sorted(groups, key=lambda group: group != first)
            self.show_pairs(f"Before: {before}. After: {after}", self.model.of_groups((before, after)))

    def show_pairs(self, title: str, sides: Sides) -> PairsWindow:
        pairs = PairsWindow(title, sides, self)
        pairs.open_requested.connect(self.open_requested)
        pairs.show()
        return pairs

    def _ask_figure(self) -> None:
        dialog = StyleDialog(self.model.drawing(), self)
        dialog.chosen.connect(self._ask_file)
        dialog.open()

    def _ask_file(self, style: FigureStyle) -> None:
        save = partial(self.model.save_figure, style)
        ask_for_file(self, "Save figure", Path(self._folder(), "cohort"), FIGURES, save)

    def _folder(self) -> str:
        options = self.model.options
        return str(options.cohort.folder if options else QSettings().value("cohort/out", ""))

    def _filter(self, text: str) -> None:
        self.model.choose(filter=text)

    def _mark(self, row: Row) -> None:
        self.plot.mark(row["record"])

    def _open_row(self, row: Row) -> None:
        self._open(row["record"])

    def _open(self, record: str) -> None:
        self.plot.mark(record)
        self.open_requested.emit(self.model.path_to_open(record))

    def _say(self, text: str, warning: bool = False) -> None:
        self.message.setStyleSheet(f"color: {theme.current().warning}" if warning else "")
        self.message.setText(text)

    def _show_cohort(self) -> None:
        self.setWindowTitle(f"Cohort: {Path(self._folder()).name}")
        self.filter.setText(self.model.choice.filter)
        if options := self.model.options:
            self.description.setText(options.description)
            self.remarks.setStyleSheet(f"color: {theme.current().warning}")
            self.remarks.setText("\n".join(options.remarks))
        self._show_busy()

    def _show_rows(self) -> None:
        options, comparison = self.model.options, self.model.comparison
        if options and comparison:
            self.table.absence = "No recording passes the filter."
            self.table.show_frame(comparison.shown.table)
            shown, total = len(comparison.shown.table), len(options.cohort.table)
            self.count.setText(f"{shown} of {total} recordings. Double-click a row, or click a point, to open it.")

    def _show_busy(self) -> None:
        busy, loaded = self.model.loader.busy, self.model.options is not None
        self.progress.setRange(0, 0)
        self.progress.setVisible(busy)
        self.stop.setVisible(busy)
        self.new_batch.setEnabled(not busy)
        self.open_table.setEnabled(not busy)
        self.join_outcomes.setEnabled(loaded and not busy)
        self.compare.setEnabled(self.model.comparison is not None and not busy)
        self.pair_groups.setEnabled(self.compare.isEnabled() and bool(self.model.two_groups))
        self.remarks.setVisible(bool(self.remarks.text()))
        self.save_figure.setEnabled(loaded)
        self.filter.setEnabled(loaded)

    def _show_progress(self, text: str, fraction: float) -> None:
        self.progress.setRange(0, 1000)
        self.progress.setValue(round(1000 * fraction))
        self._say(text)


def _column(*widgets: QWidget) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(QMargins(6, 4, 6, 2))
    layout.setSpacing(6)
    for widget in widgets:
        layout.addWidget(widget)
    return column
