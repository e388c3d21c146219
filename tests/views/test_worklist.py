import shutil

import numpy as np
import pytest
import wfdb
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

import atrialviewer as av
from atrialviewer.model.background import glance
from atrialviewer.model.background.glancer import Glancer
from atrialviewer.model.storage import ledger, worklist
from tests.views.user import LEFT, User


@pytest.fixture
def clinic(folder, tmp_path):
    clinic = shutil.copytree(folder, tmp_path / "clinic")
    (clinic / "ward").mkdir()
    for path in clinic.glob("3-*"):
        path.rename(clinic / "ward" / path.name)
    with (clinic / "2-sinus.hea").open("a") as header:
        header.write("# Age: 71\n# Sex: Female\n")
    (clinic / "letter.docx").write_text("Dear colleague")
    (clinic / "4-broken.edf").write_bytes(b"not an EDF header" * 40)
    return clinic


@pytest.fixture
def asked(monkeypatch):
    """The requests, which are answered in this process since it has its imports already."""
    requests = []

    def ask(glancer, request):
        requests.append(request)
        worklist.QTimer.singleShot(0, glancer, lambda: glancer.answered.emit(glance.answer(**request)))

    monkeypatch.setattr(worklist, "START_MS", 0)
    monkeypatch.setattr(Glancer, "ask", ask)
    return requests


def filled(user, *titles):
    user.qtbot.waitUntil(lambda: not user.window.workspace.worklist.busy, timeout=180_000)
    user.window.workspace.worklist.changed.emit()
    table = user.window.worklist.list.table
    columns = {column.title: column for column in table.columns}
    return [tuple(columns[title].text(entry) for title in titles) for entry in table.entries]


def test_its_process_fills_in_the_folder_and_leaves_nothing_there(new_window, qtbot, settle, clinic, monkeypatch):
    monkeypatch.setattr(worklist, "START_MS", 0)
    before, user = sorted(clinic.rglob("*")), User(new_window(), qtbot, settle)
    user.open(clinic)
    assert filled(user, "✓", "Recording", "Finding", "Length", "Age", "Sex", "Folder") == [
        ("✓", "1-af", "AF", "30 s", "", "", ""),
        ("", "2-sinus", "none", "10 s", "71", "F", ""),
        ("", "4-broken.edf", "unreadable", "", "", "", ""),
        ("", "3-flutter", "flutter", "20 s", "", "", "ward"),
        ("", "letter.docx", "passed over", "", "", "", ""),
    ]
    user.click_row(user.window.worklist.list, 4)
    assert user.window.statusBar().currentMessage() == "letter.docx: It holds no ECG in a known format."
    assert sorted(clinic.rglob("*")) == before


def test_the_keys_step_in_the_order_and_filter_that_are_shown(asked, reader, clinic):
    reader.open(clinic)
    panel, header = reader.window.worklist, reader.window.worklist.list.header()
    filled(reader)
    panel.filter.setCurrentText("AF or flutter")
    for _ in range(2):
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(1) + 15, 5))
    assert filled(reader, "Recording") == [("3-flutter",), ("1-af",)]
    reader.press("Ctrl+PgUp")
    reader.wait()
    assert reader.window.document.recording.name == panel.list.current.name == "3-flutter"
    panel.filter.setCurrentText("Unread")
    QTest.keyClicks(panel.search, "SIN")
    assert filled(reader, "Recording") == [("2-sinus",)]


def test_findings_marks_and_saved_work_come_back_when_the_folder_has_moved(
    asked, reader, clinic, new_window, qtbot, settle, tmp_path
):
    reader.open(clinic)
    reader.press("R")
    reader.will_type(tmp_path / "mine.avsession")
    reader.press("Ctrl+S")
    reader.wait()
    reader.press("Ctrl+PgDown")
    reader.wait()
    reader.press("M")
    before = filled(reader, "✓", "Finding")
    assert before[:2] == [("✓", "none"), ("", "none")]
    reader.window.close()

    asked.clear()
    again = User(new_window(), qtbot, settle)
    again.open(clinic.rename(tmp_path / "moved"))
    assert filled(again, "✓", "Finding") == before and not any(request["analyse"] for request in asked)
    assert again.window.document.edits.rhythms[0].rhythm == "none" and not again.window.isWindowModified()


def test_a_damaged_ledger_only_forgets(asked, reader, clinic):
    folder = ledger.user_state_path("atrialviewer", appauthor=False, ensure_exists=True)
    (folder / ledger.FILE_NAME).write_text("not a database" * 100)
    reader.open(clinic)
    assert filled(reader, "✓", "Finding")[:2] == [("✓", "AF"), ("", "none")]


def test_a_file_that_only_lacks_its_rate_or_its_length_is_not_called_unreadable(asked, reader, tmp_path):
    folder, recording = tmp_path / "mixed", av.simulate("af", duration_s=10, fs=250)
    folder.mkdir()
    av.save_residual(av.analyze(recording), folder / "a.hea")
    np.save(folder / "b.npy", recording.samples())
    wfdb.wrsamp("c", 250, ["mV"], ["II"], recording.samples(0, 500)[:, [1]], fmt=["16"], write_dir=str(folder))
    reader.open(folder)
    assert filled(reader, "Recording", "Finding")[1:] == [("b.npy", "needs details"), ("c", "not assessed")]
