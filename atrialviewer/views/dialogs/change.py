"""The window of before against after."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QFormLayout, QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from atrialviewer.model.change import ChangeModel, Compared
from atrialviewer.model.faults import guarded
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.change import ChangePlots
from atrialviewer.plots.plot import Plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.widgets.figure_saver import FigureSaver
from atrialviewer.views.widgets.plain_text import label, tooltip

_STRIPS = 4


class _View(PlotView):
    def __init__(self, model: ChangeModel, name: str, pick: Callable[[ChangePlots], Plot]) -> None:
        super().__init__(None, name)
        self._model, self._pick = model, pick
        model.changed.connect(self.invalidate)

    def describe(self) -> Plot:
        result = self._model.result
        return self._pick(result.plots) if isinstance(result, Compared) else Plot(empty=" ")

    def input_files(self) -> tuple[Path, ...]:
        result = self._model.result
        sides = result.change.sides.values() if isinstance(result, Compared) else ()
        return tuple(file for side in sides for file in side.analysis.recording.files)


@guarded
class ChangeWindow(QDialog):
    """It leaves the main window free, so that the second side can be chosen there."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Before and after")
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.model = model = ChangeModel(workspace, self)
        self.message, self.words = label(wrap=True), QFormLayout()
        self.words.setVerticalSpacing(2)
        self.swap = QPushButton("S&wap before and after", autoDefault=False)
        self.export = QPushButton(theme.icon("export"), "&Export the page…", autoDefault=False)
        self.saver = FigureSaver(self)
        self.strips = [_View(model, "Strip", lambda plots, at=at: plots.strips[at]) for at in range(_STRIPS)]  # type: ignore[misc]
        self.profiles = _View(model, "Spectral profiles", lambda plots: plots.profiles)
        self.waves = _View(model, "Mean waves", lambda plots: plots.waves)
        self._place()
        self.swap.clicked.connect(model.swap)
        self.export.clicked.connect(self._export)
        self.saver.said.connect(self.message.setText)
        self.finished.connect(model.let_go)
        model.changed.connect(self._show)

    def _place(self) -> None:
        plots, foot, column = QGridLayout(), QHBoxLayout(), QVBoxLayout(self)
        plots.setSpacing(0)
        for row, strip in enumerate(self.strips):
            plots.addWidget(strip, row, 0)
        plots.addWidget(self.profiles, 0, 1, 2, 1)
        plots.addWidget(self.waves, 2, 1, 2, 1)
        plots.setColumnStretch(0, 2)
        plots.setColumnStretch(1, 1)
        foot.addWidget(self.message, 1)
        foot.addWidget(self.swap)
        foot.addWidget(self.export)
        column.addLayout(self.words)
        column.addLayout(plots, 1)
        column.addLayout(foot)
        self.resize(self.screen().availableSize().boundedTo(QSize(1000, 680)))

    def _show(self) -> None:
        result = self.model.result
        while self.words.rowCount():
            self.words.removeRow(0)
        self.message.clear()
        for button in (self.swap, self.export):
            button.setEnabled(isinstance(result, Compared) and not self.model.busy)
        if not isinstance(result, Compared):
            self.words.addRow(label(result, wrap=True))
            return
        for row in result.change.rows:
            self._add_row(row.label, row.value).setToolTip(tooltip(row.help))
        for warning in result.change.warnings:
            self._add_row("Caution", warning).setStyleSheet(f"color: {theme.current().warning}")

    def _add_row(self, name: str, text: str) -> QWidget:
        value = label(text, wrap=True)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.words.addRow(name, value)
        return value

    def _export(self) -> None:
        if isinstance(result := self.model.result, Compared):

            def draw() -> object:
                from atrialviewer.export.figures.change import change_page  # loads matplotlib

                return change_page(result.change)

            self.saver.ask("before-and-after", draw)
