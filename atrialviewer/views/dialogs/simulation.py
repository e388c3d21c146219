"""File > New simulated recording."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from atrialviewer.model.faults import guarded
from atrialviewer.model.storage.library import SIMULATIONS, Request
from atrialviewer.views.dialogs.questions import ok_and_cancel


@guarded
class SimulationDialog(QDialog):
    chosen = Signal(object)  # a Request

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New simulated recording")
        self.kind = QComboBox()
        for name, title in SIMULATIONS.items():
            self.kind.addItem(title, name)
        self.duration = QSpinBox(minimum=5, maximum=86400, value=60, suffix=" s", singleStep=10)
        self.sets_snr = QCheckBox("Set the SN&R")
        self.snr = QDoubleSpinBox(minimum=-30, maximum=60, value=5, decimals=1, suffix=" dB")
        self.snr.setAccessibleName("SNR")
        self.snr.setToolTip("The atrial signal's power in its strongest lead over that of the added white noise")
        self.snr.setEnabled(False)
        self.sets_snr.toggled.connect(self.snr.setEnabled)
        self.seed = QSpinBox(maximum=999999)
        self.seed.setToolTip("The same seed always gives the same recording")
        form = QFormLayout(self)
        form.addRow("&Kind", self.kind)
        form.addRow("&Length", self.duration)
        form.addRow(self.sets_snr, self.snr)
        form.addRow("&Seed", self.seed)
        form.addRow(ok_and_cancel(self))

    def accept(self) -> None:
        options = {
            "kind": self.kind.currentData(),
            "duration_s": self.duration.value(),
            "snr_db": self.snr.value() if self.sets_snr.isChecked() else None,
            "seed": self.seed.value(),
        }
        super().accept()
        self.chosen.emit(Request(None, options))
