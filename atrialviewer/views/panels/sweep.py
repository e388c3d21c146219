"""Frequency, decay and SNR against one parameter."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QGuiApplication, QMouseEvent, QPainter, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from atrialviewer.analysis.parameters import DECLARATIONS, GROUP_TITLES
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.export.figures.screen import SWEPT_FIGURES
from atrialviewer.model.shown.sweep import Sweep, sweepable, values_for
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis, linear_ticks, log_ticks, no_ticks
from atrialviewer.views.canvas.items import Line, padded, paint_dots
from atrialviewer.views.canvas.plotting import DASHED, Align, Key, Plot, pen
from atrialviewer.views.widgets.plain_text import label


class SweepPlot(Plot):
    """A click takes the nearest value."""

    def __init__(
        self, workspace: Workspace, sweep: Sweep, field: str, title: str, unit: str, least_range: float
    ) -> None:
        super().__init__(title)
        self._document, self._analyser, self._sweep = workspace.document, workspace.analyser, sweep
        self._field, self._unit, self._least_range = field, unit, least_range
        self.line = self.add(Line())
        self._x = self._y = np.empty(0)
        sweep.changed.connect(self.invalidate)
        self._analyser.status_changed.connect(self.invalidate_message)

    def place_of(self, value: Value) -> float:
        declaration = DECLARATIONS[self._sweep.key]
        if declaration.limits is None:
            return self._sweep.values.index(value)
        return math.log10(float(value)) if declaration.logarithmic else float(value)

    def redraw(self) -> None:
        sweep, colours = self._sweep, theme.current()
        if sweep.error or not sweep.steps:
            idle = "Choose a parameter and press Run." if self._analyser.analysis else self._analyser.absence
            self.set_message(sweep.error or ("Computing…" if sweep.busy else idle))
            return
        self.set_message("")
        self.set_stale(sweep.stale)
        declaration = DECLARATIONS[sweep.key]
        self._x = np.array([self.place_of(step.value) for step in sweep.steps])
        self._y = np.array([step.figure(self._field) for step in sweep.steps])
        if declaration.limits is None:
            room_px = self.area.width() / len(sweep.values) - 7
            names = [
                (float(index), self.metrics.elidedText(str(value).lower(), Qt.TextElideMode.ElideRight, room_px))
                for index, value in enumerate(sweep.values)
            ]
            self.x_axis, x_range = Axis(ticks=lambda *_: names), (-0.5, len(names) - 0.5)
            self.line.set_points(self._x[:0], self._y[:0], colours.atrial)
        else:
            ticks = log_ticks if declaration.logarithmic else linear_ticks
            self.x_axis = Axis(declaration.label, declaration.unit or declaration.symbol, ticks)
            x_range = padded([self.place_of(value) for value in sweep.values], margin=0.05)
            self.line.set_points(self._x, self._y, colours.atrial, 1.5)
        self.y_axis = Axis(unit=self._unit, ticks=no_ticks if np.isnan(self._y).all() else linear_ticks)
        self.legend = [Key("× no finding")] * bool(np.isnan(self._y).any()) + [Key("now", colours.cursor, DASHED)]
        self.set_range(x=x_range, y=padded(self._y, least=self._least_range, margin=0.15))

    def paint_over(self, painter: QPainter) -> None:
        colours = theme.current()
        painter.setClipRect(self.area)
        paint_dots(self, painter, self._x, self._y, colours.atrial, 6)
        painter.setPen(pen(colours.muted))
        for x in self.x_px(self._x[np.isnan(self._y)]):
            painter.drawText(
                QRectF(x - 10, self.area.bottom() - self.line_px, 20, self.line_px), Align.AlignCenter, "×"
            )
        x = round(self.x_px(self.place_of(self._document.parameters[self._sweep.key])))
        painter.setPen(pen(colours.cursor, 1, DASHED))
        painter.drawLine(QLineF(x, self.area.top(), x, self.area.bottom()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.bring_up_to_date()
        if event.button() == Qt.MouseButton.LeftButton and not self.message and self.area.contains(event.position()):
            nearest = int(np.abs(self.x_px(self._x) - event.position().x()).argmin())
            self._document.set_values({self._sweep.key: self._sweep.steps[nearest].value})


class SweepPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(autoFillBackground=True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self._document, self._analyser = workspace.document, workspace.analyser
        self._workspace, self.sweep = workspace, Sweep(workspace, self)
        self.keys = QComboBox(minimumContentsLength=12, maxVisibleItems=25)
        self.keys.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.low, self.high = QDoubleSpinBox(), QDoubleSpinBox()
        self.count = QSpinBox(minimum=2, maximum=50, value=9, suffix=" steps")
        self.run = QPushButton(theme.icon("sweep"), "Run")
        self.copy = QPushButton(theme.icon("copy"), "Copy")
        self.copy.setToolTip("Copy the values as a table, for a spreadsheet")
        self.export = QPushButton(theme.icon("export"), "Figure…")
        self.export.setToolTip("Export the three plots as PDF, SVG or PNG")
        for control, name in (self.keys, "Parameter"), (self.low, "From"), (self.high, "To"), (self.count, "Steps"):
            control.setAccessibleName(name)
        self.status = label()
        self.status.setMinimumWidth(1)  # its text must not hold the window open
        self.status.setFont(theme.small_font())
        self.status.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.plots = [SweepPlot(workspace, self.sweep, field, *look) for field, look in SWEPT_FIGURES.items()]

        controls, plots, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        controls.setSpacing(6)
        controls.addWidget(self.keys, 1)
        self._range_widgets = QLabel("from"), self.low, QLabel("to"), self.high, self.count
        for widget in (*self._range_widgets, self.run, self.copy, self.export):
            controls.addWidget(widget)
        for plot in self.plots:
            plots.addWidget(plot, 1)
        column.setContentsMargins(6, 4, 6, 2)
        column.setSpacing(0)
        column.addLayout(controls)
        column.addLayout(plots, 1)
        column.addWidget(self.status)

        self.keys.currentIndexChanged.connect(self._offer_range)
        self.run.clicked.connect(self._run_or_stop)
        self.copy.clicked.connect(self._copy)
        self.export.clicked.connect(lambda: workspace.figure_wanted.emit("sweep"))
        self._document.parameters_changed.connect(self._offer_keys)
        self.sweep.changed.connect(self._show_status)
        self._analyser.status_changed.connect(self._show_status)
        self._offer_keys()
        self._show_status()

    def _offer_keys(self) -> None:
        keys, chosen = sweepable(self._document.parameters), self.keys.currentData()
        if keys == [self.keys.itemData(index) for index in range(self.keys.count())]:
            return
        self.keys.blockSignals(True)
        self.keys.clear()
        for key in keys:
            self.keys.addItem(f"{GROUP_TITLES[key.split('.')[0]]}: {DECLARATIONS[key].label}", key)
        self.keys.setCurrentIndex(keys.index(chosen if chosen in keys else "profile.beta"))
        self.keys.blockSignals(False)
        if chosen not in keys:
            self._offer_range()

    def _offer_range(self) -> None:
        declaration = DECLARATIONS[self.keys.currentData()]
        self.keys.setToolTip(declaration.help)
        limits = declaration.limits or (0, 0)
        for box, value in zip((self.low, self.high), limits, strict=True):
            box.setDecimals(0 if isinstance(declaration.default, int) else 3 if limits[1] <= 1 else 2)
            box.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
            box.setRange(*limits)
            box.setValue(value)
        for widget in self._range_widgets:
            widget.setVisible(declaration.limits is not None)

    def _run_or_stop(self) -> None:
        if self.sweep.busy:
            self.sweep.stop()
        else:
            key = self.keys.currentData()
            self.sweep.start(key, values_for(key, self.low.value(), self.high.value(), self.count.value()))

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.sweep.table_text())
        self._workspace.said.emit("Copied to the clipboard.")

    def _show_status(self) -> None:
        sweep = self.sweep
        self.run.setText("Stop" if sweep.busy else "Run")
        self.run.setEnabled(sweep.busy or self._analyser.analysis is not None)
        self.copy.setEnabled(sweep.final is not None)
        self.export.setEnabled(sweep.final is not None and self._analyser.final is not None)
        if sweep.stale:
            self.status.setText("Other parameters or edits have changed since. Run it again.")
        elif sweep.values:
            advice = "" if sweep.busy else " Click a point to take its value."
            self.status.setText(f"{sweep.scope}: {len(sweep.steps)} of {len(sweep.values)} values.{advice}")
        else:
            self.status.setText("Runs on the selection, a short recording, or 2 min round the cursor.")
