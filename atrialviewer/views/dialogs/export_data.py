"""The dialog that exports tables, the residual and all results."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLabel, QVBoxLayout, QWidget

from atrialviewer.export.annotations import ANNOTATOR, save_annotations
from atrialviewer.export.csv_tables import TABLES, save_table
from atrialviewer.export.results import save_results
from atrialviewer.export.session import Session, save_session
from atrialviewer.export.signals import save_residual
from atrialviewer.views.dialogs.export_base import ExportDialog

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_KINDS = {
    "trend": ("Trend (CSV)", "One row a spectrum: frequency, amplitude, shape, and whether they are valid."),
    "beats": ("Beats (CSV)", "One row a beat: its time, RR interval and class."),
    "episodes": ("Episodes (CSV)", "One row an episode of fibrillation or flutter."),
    "leads": ("Leads (CSV)", "One row a lead: frequency, amplitude, quality, and the other measures."),
    "residual": ("Residual (WFDB or EDF)", "Every lead without its ventricular beats, at the recording's rate."),
    "annotations": ("Beats and episodes (WFDB)", "An annotation file, which WFDB tools read as annotator av."),
    "hdf5": ("Results (HDF5)", "Every result with its parameters, in a file that atrialviewer can open again."),
    "all": ("All results (folder)", "The four tables, the HDF5 file and summary.json, in a new folder."),
}
DATA_EXPORTS = {kind: title for kind, (title, _) in _KINDS.items()}
_SIGNAL_FORMATS = {".hea": "WFDB", ".edf": "EDF"}


class DataDialog(ExportDialog):
    def __init__(self, analysis: "Analysis", kind: str = "trend", parent: QWidget | None = None) -> None:
        super().__init__("Export data", analysis.recording, parent)
        self._analysis = analysis
        self.kind = QComboBox()
        for name, title in DATA_EXPORTS.items():
            self.kind.addItem(title, name)
        self.kind.setCurrentIndex(self.kind.findData(kind))
        self._description = QLabel(wordWrap=True)
        self.signal_format = QComboBox()
        for suffix, title in _SIGNAL_FORMATS.items():
            self.signal_format.addItem(title, suffix)
        self.semicolons = QCheckBox("Semicolons and &decimal commas")
        self.semicolons.setToolTip("As Excel expects where 1.5 is written 1,5")
        self.semicolons.setChecked(bool(QSettings().value("export/semicolons", False, bool)))
        self.clock = QCheckBox("Add the &time of day")
        self.clock.setEnabled(analysis.recording.start_time is not None)

        self._form = QFormLayout()
        self._form.addRow("&Export", self.kind)
        self._form.addRow("", self._description)
        self._form.addRow("&Format", self.signal_format)
        self._form.addRow("", self.semicolons)
        self._form.addRow("", self.clock)
        layout = QVBoxLayout(self)
        layout.addLayout(self._form)
        layout.addStretch()
        for widget in (self.message, self.progress_bar, self.buttons):
            layout.addWidget(widget)
        self.setMinimumSize(440, 190)

        self.kind.currentIndexChanged.connect(self._show_options)
        self.buttons.accepted.connect(self._ask_and_save)
        self._show_options()

    def save_to(self, path: Path) -> None:
        analysis, kind, semicolons = self._analysis, self.kind.currentData(), self.semicolons.isChecked()
        QSettings().setValue("export/semicolons", semicolons)
        clock = self.clock.isChecked()
        if kind in TABLES:
            self.write(path, lambda _: save_table(analysis, kind, path, semicolons=semicolons, clock=clock))
        elif kind == "annotations":
            self.write(path, lambda _: save_annotations(analysis, path))
        elif kind == "residual":
            self.write(path, lambda progress: save_residual(analysis, path, progress=progress))
        elif kind == "hdf5":
            self.write(path, lambda _: save_session(Session.of(analysis), path))
        else:
            self.write(path, lambda _: save_results(analysis, path, semicolons=semicolons, clock=clock))

    def _show_options(self) -> None:
        kind = self.kind.currentData()
        self._description.setText(_KINDS[kind][1])
        self._form.setRowVisible(self.signal_format, kind == "residual")
        self._form.setRowVisible(self.semicolons, kind in (*TABLES, "all"))
        self._form.setRowVisible(self.clock, kind in (*TABLES, "all") and kind != "leads")

    def _ask_and_save(self) -> None:
        kind = self.kind.currentData()
        if kind in TABLES:
            path = self.ask_path(kind, ".csv", {".csv": "CSV"})
        elif kind == "residual":
            path = self.ask_path(kind, self.signal_format.currentData(), _SIGNAL_FORMATS)
        elif kind == "annotations":
            path = self.ask_path(kind, f".{ANNOTATOR}", {f".{ANNOTATOR}": "WFDB annotations"})
        elif kind == "hdf5":
            path = self.ask_path("analysis", ".h5", {".h5": "HDF5", ".hdf5": "HDF5"})
        else:
            path = self.ask_path("results", "", {})
        if path:
            self.save_to(path)
