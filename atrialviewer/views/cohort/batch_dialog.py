"""Asking what a batch should analyse, how, and where its results go."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QWidget,
)

from atrialviewer.analysis.parameters import PRESETS, Parameters
from atrialviewer.cohort.remarks import parameter_warnings, parameters_text
from atrialviewer.model.cohort import CohortModel
from atrialviewer.model.faults import guarded
from atrialviewer.views import theme
from atrialviewer.views.widgets.plain_text import label


@guarded
class BatchDialog(QDialog):
    """Starts the batch when accepted. It remembers the folders, so that resuming takes one click."""

    def __init__(self, model: CohortModel, current: Parameters, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New batch")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._model = model
        self._parameters = {"As in the viewer": current} | {f"Preset {p}": Parameters.preset(p) for p in PRESETS}
        self.inputs = QListWidget()
        self.inputs.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.inputs.addItems(str(QSettings().value("cohort/inputs", "")).splitlines())
        self.out = QLineEdit(str(QSettings().value("cohort/out", "")))
        self.out.setPlaceholderText("Results already there are kept if they still hold")
        self.preset = QComboBox()
        self.preset.addItems(list(self._parameters))
        self.description, self.warning = label(wrap=True), label(wrap=True)
        self.warning.setStyleSheet(f"color: {theme.current().warning}")
        self.fs = QDoubleSpinBox(maximum=100_000, suffix=" Hz")
        self.fs.setSpecialValueText("Rate")
        self.unit = QComboBox()
        self.unit.addItems(["Unit", "mV", "uV", "V", "counts"])
        self.gain = QDoubleSpinBox(decimals=9, singleStep=0.001, suffix=" mV a count")
        self.gain.setSpecialValueText("Gain")
        self.leads = QLineEdit(placeholderText="Leads, such as I,II,V1")
        for field, name in (
            (self.out, "Results folder"),
            (self.fs, "Rate"),
            (self.unit, "Unit"),
            (self.gain, "Gain"),
            (self.leads, "Leads"),
        ):
            field.setAccessibleName(name)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.start = buttons.addButton("&Start", QDialogButtonBox.ButtonRole.AcceptRole)
        self.start.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

        form = QFormLayout(self)
        form.addRow("&Recordings", self.inputs)
        form.addRow("", _row(
            _button("Add &folder…", self._add_folder), _button("Add f&iles…", self._add_files),
            _button("Re&move", self._remove),
        ))  # fmt: skip
        form.addRow("Results folder", _row(self.out, _button("&Choose…", self._choose_out)))
        form.addRow("&Parameters", self.preset)
        form.addRow("", self.description)
        form.addRow("", self.warning)
        form.addRow("If a file does not say", _row(self.fs, self.unit, self.gain))
        form.addRow("", self.leads)
        form.addRow(buttons)
        self.resize(620, 340)
        self.out.textChanged.connect(self._check)
        self.preset.currentTextChanged.connect(self._describe)
        self._check()
        self._describe()

    def _describe(self) -> None:
        parameters = self._parameters[self.preset.currentText()]
        self.description.setText(f"Runs with {parameters_text(parameters)}.")
        self.warning.setText(" ".join(parameter_warnings(parameters)))

    def add(self, paths: list[str]) -> None:
        self.inputs.addItems([path for path in paths if path and path not in self._paths()])
        self._check()

    def accept(self) -> None:
        QSettings().setValue("cohort/inputs", "\n".join(self._paths()))
        QSettings().setValue("cohort/out", self.out.text())
        read: dict[str, Any] = {
            "fs": self.fs.value() or None,
            "unit": self.unit.currentText() if self.unit.currentIndex() else None,
            "gain": self.gain.value() or None,
            "leads": self.leads.text().strip() or None,
        }
        out = Path.home() / Path(self.out.text().strip()).expanduser()  # a window has no current folder to speak of
        self._model.run_batch(self._paths(), out, self._parameters[self.preset.currentText()], read)
        super().accept()

    def _paths(self) -> list[str]:
        return [self.inputs.item(row).text() for row in range(self.inputs.count())]

    def _check(self) -> None:
        self.start.setEnabled(bool(self._paths() and self.out.text().strip()))

    def _add_folder(self) -> None:
        self.add([QFileDialog.getExistingDirectory(self, "Folder of recordings")])

    def _add_files(self) -> None:
        self.add(QFileDialog.getOpenFileNames(self, "Recordings")[0])

    def _remove(self) -> None:
        for item in self.inputs.selectedItems():
            self.inputs.takeItem(self.inputs.row(item))
        self._check()

    def _choose_out(self) -> None:
        self.out.setText(QFileDialog.getExistingDirectory(self, "Results folder", self.out.text()) or self.out.text())


def _button(text: str, slot: Any) -> QPushButton:
    button = QPushButton(text, autoDefault=False)
    button.clicked.connect(slot)
    return button


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row
