import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QFileDialog, QMessageBox

import atrialviewer as av
from atrialviewer.model.background import jobs
from atrialviewer.views.dialogs.export_data import DataDialog
from atrialviewer.views.dialogs.export_figure import FigureDialog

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
    dialog = FigureDialog(analysis, "report", (2, 9), 5)
    dialog.open()
    assert not dialog.width_mm.isEnabled()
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


@pytest.mark.parametrize(
    ("page_s", "cursor_s", "proposed"), [((0, 8), 4, ("auto", "auto")), ((25, 35), 30, ("visible", "cursor"))]
)
def test_a_report_of_fibrillation_is_not_proposed_with_a_sinus_strip(page_s, cursor_s, proposed):
    dialog = FigureDialog(av.analyze(av.simulate("paroxysmal", duration_s=60, fs=200)), "report", page_s, cursor_s)
    dialog.open()
    assert (dialog.span.currentData(), dialog.moment.currentData()) == proposed
    dialog.reject()
