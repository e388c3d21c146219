"""Any three measures or scores against one parameter."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QMouseEvent, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from atrialviewer.analysis.parameters import DECLARATIONS, GROUP_TITLES
from atrialviewer.analysis.results.readings import READINGS, usual_readings
from atrialviewer.cohort.inputs import passed_over_warnings
from atrialviewer.export.provenance import is_simulated
from atrialviewer.files import readable_name
from atrialviewer.formats.folder import PassedOver
from atrialviewer.model.shown.sweep import Over, Sweep, sweepable, values_for
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.layers import Dots
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.sweep import sweep_plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.widgets.plain_text import label, tooltip

_PLOTS, _MOST_ERRORS, _MOST_NAMED = 3, 20, 2
_OWN, _FOLDER, _SEEDS = "This recording", "A folder…", "Seeds"
_MOST_SEEDS, _USUAL_SEEDS = 100, 10


class SweepView(PlotView):
    """A click takes the nearest value."""

    def __init__(self, workspace: Workspace, sweep: Sweep, place: int) -> None:
        super().__init__(workspace, "Sweep")
        self._document, self._analyser, self._sweep, self._place = workspace.document, workspace.analyser, sweep, place
        sweep.changed.connect(self.invalidate)
        self._analyser.status_changed.connect(self.invalidate_message)

    def describe(self) -> Plot:
        sweep, swept = self._sweep, self._sweep.so_far
        name = swept.shown[self._place]
        if sweep.error or not swept.has(name):
            idle = "Choose a parameter and press Run." if self._analyser.analysis else self._analyser.absence
            idle = "Run it again to measure this." if swept.steps else idle
            return Plot(READINGS[name].title, empty=sweep.error or ("Computing…" if sweep.busy else idle))
        self.set_stale(sweep.stale)
        return sweep_plot(swept, name)

    def press(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self.message and self.area.contains(event.position()):
            dots, swept = self.plot.layers[-1], self._sweep.so_far
            assert isinstance(dots, Dots)
            nearest = int(np.abs(self.across_px(dots.x) - event.position().x()).argmin())
            self._document.set_values({swept.key: swept.values[nearest]})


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
        self.over, self.progress = QComboBox(), QProgressBar(textVisible=False)
        self.seeds = QSpinBox(minimum=2, maximum=_MOST_SEEDS, value=_USUAL_SEEDS, suffix=" seeds")
        self.measures = [_measure_box() for _ in range(_PLOTS)]
        for widget, name in (self.over, "Run over"), (self.seeds, "Seeds"), (self.progress, "Progress"):
            widget.setAccessibleName(name)
        self._usual: tuple[str, ...] | None = None
        self.plots = [SweepView(workspace, self.sweep, place) for place in range(_PLOTS)]
        self._range_widgets = QLabel("from"), self.low, QLabel("to"), self.high, self.count
        self._place()

        self.keys.currentIndexChanged.connect(self._offer_range)
        self.over.currentIndexChanged.connect(self._show_status)
        for box in self.measures:
            box.currentIndexChanged.connect(self._show_measures)
        self.run.clicked.connect(self._run_or_stop)
        self.copy.clicked.connect(self._copy)
        self.export.clicked.connect(lambda: workspace.figure_wanted.emit("sweep"))
        self._document.parameters_changed.connect(self._offer_keys)
        self._document.recording_changed.connect(self._offer_scopes)
        self.sweep.changed.connect(self._show_status)
        self._analyser.status_changed.connect(self._show_status)
        self._offer_scopes()
        self._offer_keys()
        self._show_measures()

    def _place(self) -> None:
        controls, plots, foot, column = QHBoxLayout(), QGridLayout(), QHBoxLayout(), QVBoxLayout(self)
        for row in (controls, plots, foot):
            row.setSpacing(4)
        controls.addWidget(self.keys, 1)
        for widget in (*self._range_widgets, self.over, self.seeds, self.run):
            controls.addWidget(widget)
        for place, (box, plot) in enumerate(zip(self.measures, self.plots, strict=True)):
            plots.addWidget(box, 0, place)
            plots.addWidget(plot, 1, place)
            plots.setColumnStretch(place, 1)
        foot.addWidget(self.status, 1)
        for beside in (self.progress, self.copy, self.export):
            foot.addWidget(beside)
        column.setContentsMargins(6, 4, 6, 2)
        column.setSpacing(4)
        column.addLayout(controls)
        column.addLayout(plots, 1)
        column.addLayout(foot)

    def _offer_scopes(self) -> None:
        recording, chosen = self._document.recording, self.over.currentText()
        self.over.clear()
        self.over.addItems([_OWN, _FOLDER, *[_SEEDS] * bool(recording and is_simulated(recording))])
        self.over.setCurrentText(chosen)

    def _show_measures(self) -> None:
        self.sweep.show([box.currentData() for box in self.measures])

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
        usual = usual_readings(self.keys.currentData())
        if self._usual in (None, self.sweep.so_far.shown):  # the user's own choice stays
            for measures, name in zip(self.measures, usual, strict=True):
                measures.setCurrentIndex(measures.findData(name))
            self._usual = usual

    def _run_or_stop(self) -> None:
        if self.sweep.busy:
            self.sweep.stop()
            return
        over: Over = self.seeds.value() if self.over.currentText() == _SEEDS else None
        if self.over.currentText() == _FOLDER:
            recording = self._document.recording
            beside = recording.path.parent if recording and recording.path else Path.home()
            if not (folder := QFileDialog.getExistingDirectory(self, "Sweep over the recordings in", str(beside))):
                return
            over = Path(folder)
        key = self.keys.currentData()
        self.sweep.start(key, values_for(key, self.low.value(), self.high.value(), self.count.value()), over)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.sweep.table_text())
        self._workspace.said.emit("Copied to the clipboard.")

    def _show_status(self) -> None:
        sweep = self.sweep
        self.run.setText("Stop" if sweep.busy else "Run")
        self.run.setEnabled(sweep.busy or self._analyser.analysis is not None)
        self.copy.setEnabled(sweep.final is not None)
        self.export.setEnabled(sweep.final is not None and self._analyser.final is not None)
        swept = sweep.so_far
        self.seeds.setVisible(self.over.currentText() == _SEEDS)
        self.progress.setVisible(sweep.busy)
        self.progress.setRange(0, sweep.total)
        self.progress.setValue(len(swept.steps))
        errors = [f"{step.record}: {step.error}" for step in swept.steps if step.error]
        remarks = [*dict.fromkeys(errors[:_MOST_ERRORS]), *passed_over_warnings(sweep.passed_over)]
        self.status.setToolTip(tooltip("\n".join(remarks)))
        if sweep.stale:
            self.status.setText("Other parameters or edits have changed since. Run it again.")
        elif swept.steps:
            failed = f", {len(errors)} failed" * bool(errors)
            advice = "" if sweep.busy else " Click a point to take its value."
            done = f"{swept.scope}: {len(swept.steps)} of {sweep.total} analyses{failed}."
            self.status.setText(done + _passed_over_text(sweep.passed_over) + advice)
        elif sweep.passed_over:
            self.status.setText(f"{swept.scope}.{_passed_over_text(sweep.passed_over)}")
        else:
            self.status.setText("A recording is swept over the selection, or all if short, or 2 min at the cursor.")


def _passed_over_text(files: Sequence[PassedOver]) -> str:
    """The tooltip names more, with the reasons."""
    names = ", ".join(readable_name(file.path.name) for file in files[:_MOST_NAMED])
    more = f" and {len(files) - _MOST_NAMED} more" * (len(files) > _MOST_NAMED)
    return f" Passed over {names}{more}." * bool(files)


def _measure_box() -> QComboBox:
    box = QComboBox(minimumContentsLength=8, maxVisibleItems=25)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setAccessibleName("Measure")
    for name, reading in READINGS.items():
        box.addItem(reading.title, name)
    return box
