"""Two batches, or two groups of one, in pairs: their differences, their agreement, and the findings that changed."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, QSize, Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QGridLayout, QHBoxLayout, QLabel, QPushButton, QWidget

from atrialviewer.cohort import columns
from atrialviewer.export.csv_tables import write_csv
from atrialviewer.model.faults import guarded
from atrialviewer.model.pairs import PairsModel, Sides
from atrialviewer.plots.plot import Plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.cohort.table import FrameTable, Row
from atrialviewer.views.dialogs.choose_style import StyleDialog
from atrialviewer.views.widgets.figure_saver import FigureSaver
from atrialviewer.views.widgets.plain_text import label

if TYPE_CHECKING:
    from atrialviewer.cohort.pairs import Pairs


class AgreementView(PlotView):
    def __init__(self, model: PairsModel) -> None:
        super().__init__(None, "Bland-Altman plot")
        self._model, self.feature, self.names_x_below = model, "frequency_hz", True
        model.changed.connect(self.invalidate)

    def show_feature(self, row: Row) -> None:
        self.feature = row["feature"]
        self.adjustment.reset()
        self.invalidate()

    def describe(self) -> Plot:
        pairs = self._model.pairing.pairs if self._model.pairing else " "
        return Plot(empty=pairs) if isinstance(pairs, str) else pairs.plot(self.feature)


@guarded
class PairsWindow(QDialog):
    open_requested = Signal(object)  # a Path

    def __init__(self, title: str, sides: Sides, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.model = model = PairsModel(sides, self)
        self.description, self.message = label("Reading…", wrap=True), label(wrap=True)
        self.by, self.plot = QComboBox(), AgreementView(model)
        self.by.setAccessibleName("Pair by")
        self.differences = FrameTable("Paired differences", {"feature": columns.title})
        self.changed = FrameTable("Changed findings")
        self.changed.absence = "No finding changed."
        self.save_figure = QPushButton(theme.icon("export"), "Save &figure…", autoDefault=False)
        self.save_table = QPushButton(theme.icon("export"), "Save &differences…", autoDefault=False)
        self.saver = FigureSaver(self)
        self._place()
        self.by.textActivated.connect(model.pair_by)
        self.differences.row_chosen.connect(self.plot.show_feature)
        self.changed.clicked.connect(self._open_cell)
        self.changed.row_chosen.connect(lambda row: self.plot.mark(row["pair"]))
        self.plot.clicked.connect(self._open)
        self.save_figure.clicked.connect(self._save_figure)
        self.save_table.clicked.connect(self._save_table)
        for said in (model.said, self.saver.said, self.plot.said):
            said.connect(self.message.setText)
        model.said.connect(self.description.clear)
        model.changed.connect(self._show)
        model.pair_by()

    @property
    def _pairs(self) -> "Pairs | None":
        pairs = self.model.pairing.pairs if self.model.pairing else ""
        return None if isinstance(pairs, str) else pairs

    def _place(self) -> None:
        head, foot, grid = QHBoxLayout(), QHBoxLayout(), QGridLayout(self)
        head.addWidget(self.description, 1)
        head.addWidget(QLabel("Pair by"))
        head.addWidget(self.by)
        foot.addWidget(self.message, 1)
        foot.addWidget(self.save_table)
        foot.addWidget(self.save_figure)
        grid.addLayout(head, 0, 0, 1, 2)
        grid.addWidget(QLabel("After less before, its 95% interval, and the limits of agreement. Click to plot."), 1, 0)
        grid.addWidget(self.differences, 2, 0)
        grid.addWidget(QLabel("Findings that changed. Click one, before or after, to open its ECG."), 3, 0)
        grid.addWidget(self.changed, 4, 0)
        grid.addWidget(self.plot, 1, 1, 4, 1)
        grid.addLayout(foot, 5, 0, 1, 2)
        grid.setRowStretch(2, 2)
        grid.setRowStretch(4, 1)
        grid.setColumnStretch(0, 8)
        grid.setColumnStretch(1, 5)
        self.resize(self.screen().availableSize().boundedTo(QSize(1240, 640)))

    def _show(self) -> None:
        pairing, pairs = self.model.pairing, self._pairs
        assert pairing
        self.description.setText(pairing.description)
        self.by.clear()
        self.by.addItems(pairing.keys)
        self.by.setCurrentText(pairing.by)
        self.differences.show_frame(pairs and pairs.differences)
        self.changed.show_frame(pairs and pairs.changed)
        self.message.setText(" ".join(pairs.warnings) if pairs else "")
        for button in (self.save_figure, self.save_table):
            button.setEnabled(pairs is not None)

    def _open_cell(self, index: QModelIndex) -> None:
        row, column = self.changed.contents.rows[index.row()], self.changed.contents.names[index.column()]
        self._open(row["pair"], "before" if column == "before" else "after")

    def _open(self, pair: str, side: str = "after") -> None:
        self.plot.mark(pair)
        self.open_requested.emit(self.model.path_to_open(pair, side))

    def _save_figure(self) -> None:
        feature = self.plot.feature
        if pairs := self._pairs:
            dialog = StyleDialog(lambda style: pairs.figure(feature, style=style), self)
            dialog.chosen.connect(
                lambda style: self.saver.ask("bland-altman", lambda: pairs.figure(feature, style=style))
            )
            dialog.open()

    def _save_table(self) -> None:
        if (pairs := self._pairs) and (pairing := self.model.pairing):
            tables = [side.folder / columns.TABLE_FILE for side in (pairing.before, pairing.after)]

            def write(path: Path) -> None:
                write_csv(path, pairs.differences.to_dict("list"), inputs=tables)

            self.saver.ask_for_table("differences", write)
