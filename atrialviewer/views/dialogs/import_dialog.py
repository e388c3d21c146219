"""Asks for what a file does not say (rate, unit or gain, leads, array), and shows at once what the answers give."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.formats import MissingInformation
from atrialviewer.formats.channels import COUNTS
from atrialviewer.formats.missing import Question
from atrialviewer.formats.options import checked_options, given_unit
from atrialviewer.formats.preview import Preview, preview
from atrialviewer.formats.reading import question_about
from atrialviewer.model.background.jobs import Job
from atrialviewer.plots.preview import preview_plot
from atrialviewer.recording import Recording
from atrialviewer.views import theme
from atrialviewer.views.canvas.canvas import Canvas

_RATES_HZ = ("128", "200", "250", "256", "300", "360", "400", "500", "512", "1000", "2000")
_UNITS = {
    "mV": "millivolts (mV)",
    "uV": "microvolts (µV)",
    "V": "volts (V)",
    "nV": "nanovolts (nV)",
    "counts": "counts",
}


class ImportDialog(QDialog):
    """`ask` and `choose_array` give the options for `read`, or None if the user cancels."""

    @classmethod
    def ask(cls, parent: QWidget | None, missing: MissingInformation) -> dict[str, Any] | None:
        """The answers are kept, and offered for the next file of the same folder."""
        dialog = cls(missing.path, parent)
        remembered = _remembered(missing.path)
        asked = (*missing.missing, "gain") if "unit" in missing.missing else missing.missing
        dialog.show_question(missing.question, {name: remembered[name] for name in asked if name in remembered})
        return dialog._run()

    @classmethod
    def choose_array(cls, parent: QWidget | None, recording: Recording) -> dict[str, Any] | None:
        """For a recording whose file holds other ECGs."""
        assert recording.path is not None
        dialog = cls(recording.path, parent)
        dialog.load(recording.read_options)
        return dialog._run()

    def __init__(self, path: Path, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {path.name}")
        self._path = path
        self._question: Question | None = None
        self._loader = Job(self)
        self.introduction = _label("")
        self.array = QComboBox(maxVisibleItems=15)
        self.array.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.rate = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.rate.addItems(_RATES_HZ)
        self.rate.setCompleter(None)  # type: ignore[arg-type]  # it would turn a typed 50 into 500
        self.unit = QComboBox()
        for unit, text in _UNITS.items():
            self.unit.addItem(text, unit)
        self.gain = QLineEdit(placeholderText="not known")
        self.leads = QLineEdit()
        self.plot = _PreviewPlot("Preview")
        self.status = _label("")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        self.open_button = self.buttons.button(QDialogButtonBox.StandardButton.Open)

        self._form = QFormLayout()
        self._form.addRow("&Array", self.array)
        self._hints = {name: _label("", muted=True) for name in ("fs", "unit", "gain", "leads")}
        self._hints["gain"].setText("Without it, no amplitudes are given.")
        self._rows: dict[str, QHBoxLayout] = {}
        for name, title, field in (
            ("fs", "Sampling &rate (Hz)", self.rate),
            ("unit", "&Unit", self.unit),
            ("gain", "&Gain (mV a count)", self.gain),
        ):
            field.setFixedWidth(self.unit.sizeHint().width())
            row, label = QHBoxLayout(), QLabel(title)
            row.addWidget(field)
            row.addWidget(self._hints[name], 1)
            label.setBuddy(field)
            self._form.addRow(label, row)
            self._rows[name] = row
        self._form.addRow("&Leads", self.leads)
        self._form.addRow("", self._hints["leads"])
        layout = QVBoxLayout(self)
        layout.addWidget(self.introduction)
        layout.addLayout(self._form)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self.status)
        layout.addWidget(self.buttons)
        self.resize(780, 660)

        self.array.textActivated.connect(self._load_array)
        self.rate.editTextChanged.connect(self._update)
        self.unit.currentIndexChanged.connect(self._update)
        self.gain.textChanged.connect(self._update)
        self.leads.textChanged.connect(self._update)
        self._loader.finished.connect(self.show_question)
        self._loader.failed.connect(self._refuse)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._loader.cancel)

    def load(self, options: dict[str, Any]) -> None:
        """Look at the file again, off the UI thread."""
        path, self._question = self._path, None
        self.open_button.setEnabled(False)
        self.plot.set_message("Reading…")
        self._loader.start(lambda progress: question_about(path, options))

    def show_question(self, question: Question, earlier: dict[str, Any] | None = None) -> None:
        """Fill the fields with the `earlier` answers that fit this file, and the others with proposals."""
        earlier = dict(earlier or {})
        if len(earlier.get("leads", ())) != len(question.units):
            earlier.pop("leads", None)
        array = earlier.pop("array", None)
        values = question.proposals | earlier
        self._question = None  # no preview from half-filled fields
        if self.array.count() != len(question.arrays):
            self.array.clear()
            self.array.addItems(question.arrays)
        self.array.setCurrentText(values["array"] or "")
        self._form.setRowVisible(self.array, len(question.arrays) > 1)
        self.rate.setEditText(f"{values['fs']:.10g}")
        self.unit.setCurrentIndex(self.unit.findData(given_unit(values)))
        self.gain.setText(f"{values['gain']:.10g}" if "gain" in values else "")
        self.leads.setText(", ".join(values["leads"]))
        self.leads.setCursorPosition(0)
        hints = {
            "fs": "At the right rate, beats are about 0.4 to 1.5 s apart.",
            "unit": "In the right unit, a QRS complex is about 0.5 to 3 mV tall.",
            "leads": "One name a column, with commas between. A dash leaves a column out.",
        }
        for name, field in (("fs", self.rate), ("unit", self.unit), ("leads", self.leads)):
            field.setEnabled(name in question.unstated)
            self._hints[name].setText(hints[name] if name in question.unstated else "Stated in the file.")
        if earlier or array in question.arrays:
            self.introduction.setText("These are your answers for the last file in this folder. Check that they fit.")
        elif question.unstated:
            self.introduction.setText(
                "This file does not say how to read it. Check these proposals against the picture."
            )
        else:
            self.introduction.setText("This file holds several ECGs. Choose one.")
        self._question = question
        self._update()
        if array in question.arrays and array != values["array"]:
            self.array.setCurrentText(array)
            self.load(earlier | {"array": array})

    def answers(self) -> dict[str, Any]:
        """Options for `read`. Raises ValueError while the rate or the gain is no number."""
        assert self._question is not None
        rate = self.rate.currentText().lower().removesuffix("hz")
        fs = _number(rate, "Give the sampling rate as a number of samples a second, like 500.")
        leads = [name.strip() for name in self.leads.text().split(",")]
        values = {"fs": fs, "unit": self.unit.currentData(), "leads": leads}
        chosen = {"array": self._question.proposals["array"]} if len(self._question.arrays) > 1 else {}
        answers = {name: value for name, value in values.items() if name in self._question.unstated} | chosen
        if self._takes_gain() and self.gain.text().strip():
            answers.pop("unit", None)
            answers["gain"] = _number(self.gain.text(), "Give the gain as millivolts a count, like 0.005.")
        return answers

    def _takes_gain(self) -> bool:
        return self.unit.currentData() == COUNTS

    def _run(self) -> dict[str, Any] | None:
        answers = self.answers() if self.exec() == QDialog.DialogCode.Accepted else None
        if answers:
            _remember(self._path, answers)
        self.deleteLater()
        return answers

    def _load_array(self, array: str) -> None:
        answers = self.answers() if self.open_button.isEnabled() else {}
        self.load(answers | {"array": array})

    def _update(self) -> None:
        if self._question is None:
            return
        self._form.setRowVisible(self._rows["gain"], self._takes_gain())
        try:
            shown = preview(self._question, self.answers())
        except ValueError as error:
            self._refuse(error)
            return
        self.plot.show_preview(shown)
        self.open_button.setEnabled(True)
        size = (
            "Amplitudes will not be given."
            if shown.swing_mv is None
            else f"The signal swings by about {shown.swing_mv:.2g} mV."
        )
        self._say(f"{duration_text(shown.duration_s)} long. {shown.warning or size}", is_warning=bool(shown.warning))

    def _refuse(self, error: Exception) -> None:
        self.open_button.setEnabled(False)
        self.plot.set_stale(True)
        if self._question is None:
            self.plot.set_message("Nothing to show")
        self._say(str(error), is_warning=True)

    def _say(self, text: str, is_warning: bool) -> None:
        self.status.setStyleSheet(f"color: {theme.current().warning}" if is_warning else "")
        self.status.setText(text)


class _PreviewPlot(Canvas):
    shown: Preview | None = None

    def show_preview(self, shown: Preview) -> None:
        self.shown = shown
        self.left_px = round(max(self.text_px(name[:16]) for name in shown.leads)) + 16
        self.set_stale(False)
        self.show_plot(preview_plot(shown))


def _number(text: str, remedy: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(remedy) from None


def _label(text: str, muted: bool = False) -> QLabel:
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setStyleSheet(f"color: {theme.current().muted}" if muted else "")
    return label


def _settings_key(path: Path) -> str:
    """A hash, since folders are often named after patients."""
    return f"import/{hashlib.sha256(os.fsencode(path.parent)).hexdigest()[:16]}"


def _remember(path: Path, answers: dict[str, Any]) -> None:
    scales = {"unit", "gain"}  # either takes the place of the other
    outdated = scales if scales & answers.keys() else set()
    kept = {name: value for name, value in _remembered(path).items() if name not in outdated}
    QSettings().setValue(_settings_key(path), json.dumps(kept | answers))


def _remembered(path: Path) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        return checked_options(**json.loads(str(QSettings().value(_settings_key(path), "{}"))))
    return {}
