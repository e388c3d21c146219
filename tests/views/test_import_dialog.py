from pathlib import Path

import h5py
import numpy as np
import pytest
from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel

from atrialviewer import read
from atrialviewer.formats import MissingInformation
from atrialviewer.views.dialogs.import_dialog import ImportDialog
from tests.formats.samples import MILLIVOLTS, PATIENT


def missing_in(path, values=MILLIVOLTS * 1000, header=""):
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, values, delimiter=",", header=header, comments="")
    with pytest.raises(MissingInformation) as raised:
        read(path)
    return raised.value


def answered(ask, user):
    """The result of the modal `ask()`, once `user(dialog)` has acted and pressed Open."""

    def act():
        dialog = QApplication.activeModalWidget()
        try:
            user(dialog)
            dialog.open_button.click()
        finally:
            if dialog.isVisible():
                dialog.reject()

    QTimer.singleShot(0, act)
    return ask()


def shown(qtbot, missing):
    qtbot.addWidget(dialog := ImportDialog(missing.path))
    dialog.show_question(missing.question)
    dialog.show()
    return dialog


def test_the_preview_follows_the_answers(qtbot, tmp_path):
    dialog = shown(qtbot, missing_in(tmp_path / "a.csv"))
    assert dialog.answers() == {"fs": 500, "unit": "uV", "leads": ["ECG 1", "ECG 2", "ECG 3"]}
    before = dialog.plot.grab().toImage()
    dialog.rate.lineEdit().selectAll()
    qtbot.keyClicks(dialog.rate, "125")
    dialog.leads.setText("ii, -, v1")
    assert dialog.status.text().startswith("8")
    assert dialog.plot.shown.leads == ("II", "V1")
    np.testing.assert_allclose(np.diff(dialog.plot.shown.millivolts[:, 1]), np.diff(MILLIVOLTS[:751, 2]), atol=1e-9)
    assert dialog.plot.grab().toImage() != before
    dialog.unit.setCurrentIndex(dialog.unit.findData("V"))
    assert "Check the unit" in dialog.status.text()


@pytest.mark.parametrize(("rate", "leads"), [("fast", "a,b,c"), ("0", "a,b,c"), ("250", "a,b"), ("250", "-,-,-")])
def test_answers_that_do_not_fit_cannot_be_taken(rate, leads, qtbot, tmp_path):
    dialog = shown(qtbot, missing_in(tmp_path / "a.csv"))
    dialog.rate.setEditText(rate)
    dialog.leads.setText(leads)
    assert not dialog.open_button.isEnabled()
    assert dialog.status.text().startswith(("Give", "The sampling rate must"))


def test_what_the_file_states_is_not_asked_and_is_plain_text(qtbot, tmp_path):
    dialog = shown(qtbot, missing_in(tmp_path / "a.csv", header="I (uV),II (uV),<b>x (uV)"))
    assert (dialog.rate.isEnabled(), dialog.unit.isEnabled(), dialog.leads.isEnabled()) == (True, False, False)
    assert dialog.answers() == {"fs": 500}
    assert all(
        label.buddy() or not label.text() or label.textFormat() == Qt.PlainText for label in dialog.findChildren(QLabel)
    )


def test_answers_are_offered_for_the_next_file_of_the_folder(tmp_path):
    def ask(path, user=lambda _: None, values=MILLIVOLTS):
        return answered(lambda: ImportDialog.ask(None, missing_in(tmp_path / path, values)), user)

    def fill(dialog):
        dialog.rate.setEditText("360")
        dialog.leads.setText("X,Y,Z")

    first = ask(f"{PATIENT}/a.csv", fill)
    assert ask(f"{PATIENT}/b.csv") == first == {"fs": 360, "unit": "mV", "leads": ["X", "Y", "Z"]}
    assert ask(f"{PATIENT}/c.csv", values=MILLIVOLTS[:, :1]) == {"fs": 360, "unit": "mV", "leads": ["ECG"]}
    assert ask("elsewhere/a.csv")["fs"] == 500
    QSettings().sync()
    assert PATIENT not in Path(QSettings().fileName()).read_text()


def test_cancel_gives_nothing(tmp_path):
    def cancel(dialog):
        dialog.open_button.setEnabled(False)
        dialog.reject()

    assert answered(lambda: ImportDialog.ask(None, missing_in(tmp_path / "a.csv")), cancel) is None


def test_choosing_another_ecg_of_the_file(qtbot, tmp_path):
    with h5py.File(path := tmp_path / "many.h5", "w") as file:
        file["tracings"] = np.stack([MILLIVOLTS, -MILLIVOLTS])
    recording = read(path, fs=250, unit="mV", leads="I,II,V1")

    def pick_the_second(dialog):
        qtbot.waitUntil(lambda: dialog.plot.shown is not None, timeout=60_000)
        first = dialog.plot.shown.millivolts
        qtbot.keyClick(dialog.array, Qt.Key_Down)
        qtbot.waitUntil(dialog.open_button.isEnabled, timeout=60_000)
        np.testing.assert_allclose(dialog.plot.shown.millivolts, -first)

    options = answered(lambda: ImportDialog.choose_array(None, recording), pick_the_second)
    assert options == recording.read_options | {"array": "tracings[1]"}


def test_a_gain_makes_counts_true_voltages_and_is_offered_again(qtbot, tmp_path):
    def give_gain(dialog):
        assert not dialog.gain.isVisible()
        dialog.unit.setCurrentIndex(dialog.unit.findData("counts"))
        assert dialog.gain.isVisible() and dialog.plot.shown.swing_mv is None
        dialog.gain.setText("0,005")
        assert dialog.plot.shown.swing_mv == pytest.approx(1, abs=0.5)

    missing = missing_in(tmp_path / "a.csv", MILLIVOLTS * 200)
    options = answered(lambda: ImportDialog.ask(None, missing), give_gain)
    np.testing.assert_allclose(read(missing.path, **options).samples(), MILLIVOLTS)
    assert answered(lambda: ImportDialog.ask(None, missing), lambda dialog: None) == options
    in_microvolts = answered(lambda: ImportDialog.ask(None, missing), lambda dialog: dialog.unit.setCurrentIndex(1))
    assert (in_microvolts["unit"], "gain" in in_microvolts) == ("uV", False)
