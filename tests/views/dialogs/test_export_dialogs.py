import re
import threading
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import wfdb
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QFileDialog, QMessageBox

import atrialviewer as av
from atrialviewer.model.background import jobs
from atrialviewer.views.dialogs.export_data import DataDialog
from atrialviewer.views.dialogs.export_figure import FigureDialog
from atrialviewer.views.dialogs.export_report import ReportDialog, new_printer

PATIENCE_MS = 180_000


@pytest.fixture(scope="module")
def analysis():
    return av.analyze(av.simulate("case-a", duration_s=15, fs=200))


@pytest.fixture
def save(qtbot, monkeypatch):
    """Clicks Save, answers the file dialog, and waits. Gives the paths that the dialog announced."""

    def save(dialog, path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        saved = []
        dialog.saved.connect(saved.append)
        dialog.open()
        assert dialog.save_button.isDefault()
        qtbot.mouseClick(dialog.save_button, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(jobs.all_idle, timeout=PATIENCE_MS)
        return saved

    return save


def test_a_table_equals_the_one_from_python(analysis, save, tmp_path):
    av.save_results(analysis, tmp_path / "python", semicolons=True)
    dialog = DataDialog(analysis, "trend")
    dialog.semicolons.click()
    assert save(dialog, tmp_path / "typed") == [str(tmp_path / "typed.csv")]
    assert (tmp_path / "typed.csv").read_bytes() == (tmp_path / "python" / "trend.csv").read_bytes()
    again = DataDialog(analysis, "beats")
    assert again.semicolons.isChecked()
    again.reject()


def test_the_time_of_day_and_the_annotations_are_exported(analysis, save, tmp_path):
    without = DataDialog(analysis, "beats")
    assert not without.clock.isEnabled()
    without.reject()
    timed = replace(analysis, recording=replace(analysis.recording, start_time=datetime(2024, 3, 1, 23, 59, 55)))
    dialog = DataDialog(timed, "beats")
    dialog.clock.click()
    times = pd.read_csv(*save(dialog, tmp_path / "beats.csv")).clock_time
    assert (times.iloc[0][:7], times.iloc[-1][:7]) == ("23:59:5", "00:00:0")
    assert save(DataDialog(analysis, "annotations"), tmp_path / "ours") == [str(tmp_path / "ours.av")]
    read = wfdb.rdann(str(tmp_path / "ours"), "av")
    assert read.sample[np.array(read.symbol) != "+"] / 200 == pytest.approx(analysis.beats.time_s, abs=0.005)


def test_the_residual_and_the_results_open_again(analysis, save, tmp_path):
    (residual,) = save(DataDialog(analysis, "residual"), tmp_path / "r.edf")
    assert av.read(residual).leads == analysis.recording.leads
    for kind, path in (("hdf5", tmp_path / "a.h5"), ("all", tmp_path)):
        (results,) = save(DataDialog(analysis, kind), path)
        assert av.load_results(results).summary.frequency_hz == analysis.summary.frequency_hz


def test_a_file_that_the_user_did_not_name_is_not_replaced_unasked(analysis, save, tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(QMessageBox, "exec", lambda box: box.escapeButton().click())
    dialog = DataDialog(analysis, "beats")
    assert save(dialog, tmp_path / "a") == []
    assert (tmp_path / "a.csv").read_text() == "old"
    dialog.reject()


def test_after_a_failure_the_dialog_stays_and_says_why(analysis, save, tmp_path):
    (tmp_path / "file").touch()
    dialog = DataDialog(analysis, "trend")
    assert save(dialog, tmp_path / "file" / "a.csv") == []
    assert dialog.isVisible() and dialog.save_button.isEnabled()
    assert "Cannot write" in dialog.message.text()
    dialog.reject()


def test_cancelling_a_slow_residual_leaves_no_file(qtbot, analysis, tmp_path, monkeypatch):
    reading, cancelled = threading.Event(), threading.Event()
    samples = av.Recording.samples

    def slowly(*arguments):
        reading.set()
        cancelled.wait(PATIENCE_MS / 1000)
        return samples(*arguments)

    monkeypatch.setattr(av.Recording, "samples", slowly)
    monkeypatch.setattr("atrialviewer.export.signals._BLOCK_S", 5)
    dialog = DataDialog(analysis, "residual")
    dialog.open()
    dialog.save_to(tmp_path / "r.hea")
    qtbot.waitUntil(reading.is_set, timeout=PATIENCE_MS)
    assert dialog.progress_bar.isVisible()
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    cancelled.set()
    qtbot.waitUntil(jobs.all_idle, timeout=PATIENCE_MS)
    assert list(tmp_path.iterdir()) == []


def test_preview_clipboard_and_file_follow_the_last_choice(qtbot, analysis, save, tmp_path):
    dialog = FigureDialog(analysis, "ecg", (2, 9), 5)
    dialog.open()
    dialog.view.setCurrentIndex(dialog.view.findData("residual"))
    dialog.width_mm.setValue(254)
    dialog.height_mm.setValue(127)
    dialog.dpi.setValue(50)
    qtbot.waitUntil(lambda: not dialog.preview.image.isNull(), timeout=PATIENCE_MS)
    assert dialog.preview.image.width() / dialog.preview.image.height() == pytest.approx(2, abs=0.01)

    qtbot.mouseClick(dialog.copy_button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: "Copied" in dialog.message.text(), timeout=PATIENCE_MS)
    assert QGuiApplication.clipboard().image().size().toTuple() == (500, 250)
    QGuiApplication.clipboard().clear()

    av.figure(analysis, "residual", 2, 9, size_mm=(254, 127)).savefig(tmp_path / "python.png", dpi=50)
    (path,) = save(dialog, tmp_path / "a.png")
    assert QImage(path) == QImage(str(tmp_path / "python.png"))


def test_a_preview_that_cannot_be_drawn_says_why(qtbot, analysis):
    dialog = FigureDialog(analysis, "three-panel", (2, 9), 5)
    dialog.open()
    dialog.width_mm.setValue(50)
    qtbot.waitUntil(lambda: "too small" in dialog.preview.text, timeout=PATIENCE_MS)
    assert not dialog.grab().isNull()
    dialog.reject()


def test_a_figure_is_of_the_selection_and_its_preview_has_no_more_pixels_than_are_shown(
    qtbot, analysis, save, tmp_path
):
    dialog = FigureDialog(analysis, "spectrogram", (0, 10), 5, selection_s=(3, 8))
    dialog.open()
    qtbot.waitUntil(lambda: not dialog.preview.image.isNull(), timeout=PATIENCE_MS)
    assert dialog.preview.image.width() == pytest.approx(dialog.preview.room.width(), abs=2)
    dialog.dpi.setValue(50)
    av.figure(analysis, "spectrogram", 3, 8).savefig(tmp_path / "python.png", dpi=50)
    assert QImage(*save(dialog, tmp_path / "a.png")) == QImage(str(tmp_path / "python.png"))


def test_a_style_set_in_the_dialog_is_what_is_saved_and_comes_back(qtbot, analysis, save, tmp_path):
    dialog = FigureDialog(analysis, "three-panel", (0, 15), 5)
    dialog.open()
    form = dialog.style_form
    dialog.tabs.setCurrentWidget(form)
    qtbot.waitUntil(lambda: form.panels.count() == 3, timeout=PATIENCE_MS)
    form.panels.item(1).setCheckState(Qt.CheckState.Unchecked)
    form.panels.setCurrentRow(2)
    qtbot.keyClicks(form.y_limits, "3")
    qtbot.waitUntil(lambda: "two numbers" in dialog.preview.text, timeout=PATIENCE_MS)
    qtbot.keyClicks(form.y_limits, " to 9,5")
    form.grey.click()
    form.save_as("Europace")
    style = av.FigureStyle(grey=True, panels="ac", y_limits={"c": (3, 9.5)})
    assert av.FigureStyle.load("Europace") == style
    dialog.dpi.setValue(50)
    av.figure(analysis, "three-panel", style="Europace").savefig(tmp_path / "python.png", dpi=50)
    assert QImage(*save(dialog, tmp_path / "a.png")) == QImage(str(tmp_path / "python.png"))
    again = FigureDialog(analysis, "three-panel", (0, 15), 5)
    assert again.style_form.chosen() == style
    again.reject()


def test_the_report_is_a_pdf_after_a_png_and_keeps_the_comment(qtbot, workspace, analysis, save, tmp_path):
    QSettings().setValue("export/figure_format", ".png")
    workspace.document.open(analysis.recording)
    dialog = ReportDialog(workspace, analysis)
    qtbot.keyClicks(dialog.comment, "Seen and agreed.")
    qtbot.waitUntil(lambda: not dialog.preview.image.isNull(), timeout=PATIENCE_MS)
    assert dialog.pages.count() == 1
    assert save(dialog, tmp_path / "typed") == [str(tmp_path / "typed.pdf")]
    av.save_report(analysis, tmp_path / "python.pdf", comment="Seen and agreed.")
    assert (tmp_path / "typed.pdf").read_bytes() == (tmp_path / "python.pdf").read_bytes()
    assert workspace.document.comment == "Seen and agreed."


def test_the_report_is_printed_at_its_true_size(qtbot, workspace, analysis, tmp_path):
    workspace.document.open(analysis.recording)
    dialog, printer = ReportDialog(workspace, analysis), new_printer()
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    with qtbot.waitSignal(dialog.accepted, timeout=PATIENCE_MS):
        dialog.print_on(printer)
    data = (tmp_path / "printed.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[0 0 842\.0* 595\.0*\]", data) and b"/Width 3507" in data  # A4, at 300 dpi
