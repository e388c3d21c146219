"""Frequency, decay and SNR against one parameter."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QMouseEvent, QPalette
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
from atrialviewer.model.shown.sweep import Sweep, sweepable, values_for
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.layers import Dots
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.sweep import SWEPT_FIGURES, sweep_plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.widgets.plain_text import label


class SweepView(PlotView):
    """A click takes the nearest value."""

    def __init__(self, workspace: Workspace, sweep: Sweep, field: str) -> None:
        super().__init__(workspace, SWEPT_FIGURES[field][0])
        self._document, self._analyser, self._sweep, self._field = workspace.document, workspace.analyser, sweep, field
        sweep.changed.connect(self.invalidate)
        self._analyser.status_changed.connect(self.invalidate_message)

    def describe(self) -> Plot:
        sweep = self._sweep
        if sweep.error or not sweep.steps:
            idle = "Choose a parameter and press Run." if self._analyser.analysis else self._analyser.absence
            return Plot(self.accessibleName(), empty=sweep.error or ("Computing…" if sweep.busy else idle))
        self.set_stale(sweep.stale)
        return sweep_plot(sweep.so_far, self._field, self._document.parameters[sweep.key])

    def press(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self.message and self.area.contains(event.position()):
            steps = self.plot.layers[-1]
            assert isinstance(steps, Dots)
            nearest = int(np.abs(self.across_px(steps.x) - event.position().x()).argmin())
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
        self.plots = [SweepView(workspace, self.sweep, field) for field in SWEPT_FIGURES]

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
