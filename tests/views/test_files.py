"""Opening, saving, and losing nothing."""

import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from atrialviewer.export.session import load_session
from atrialviewer.model.actions import editing
from atrialviewer.model.storage.library import Request
from atrialviewer.views.dialogs.import_dialog import ImportDialog
from tests.views.user import LEFT, PLAIN


@pytest.fixture
def copied(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "copied")


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")  # older PySide has only this form
def test_a_dropped_file_opens_and_becomes_the_most_recent(user, window, folder):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(folder / "2-sinus.hea")])
    QApplication.sendEvent(window, QDragEnterEvent(QPoint(300, 200), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    QApplication.sendEvent(window, QDropEvent(QPointF(300, 200), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    user.wait()
    assert window.workspace.library.recent == [window.document.recording.path] == [folder / "2-sinus.hea"]


def test_a_bad_file_keeps_the_open_recording_and_does_not_block_the_folder(user, window, copied):
    (copied / "2-sinus.dat").unlink()
    user.open(copied)
    user.will_answer("OK", read := [])
    user.press("Ctrl+PgDown")
    user.wait()
    assert "2-sinus.dat" in read[0] and window.analyser.final.recording.name == "1-af"
    user.press("Ctrl+PgDown")
    user.wait()
    assert window.document.recording.name == "3-flutter"


def test_a_file_that_lacks_its_rate_is_asked_about(user, window, tmp_path, monkeypatch):
    (path := tmp_path / "bare.csv").write_text("II\n" + "0.1\n0.3\n" * 500)
    monkeypatch.setattr(ImportDialog, "ask", lambda parent, missing: {"fs": 200, "unit": "mV"})
    user.open(path)
    assert window.document.recording.duration_s == 5


def test_what_was_given_with_a_folder_serves_all_its_files(user, window, tmp_path):
    for name in ("a", "b"):
        (tmp_path / f"{name}.csv").write_text("II\n" + "0.1\n0.3\n" * 500)
    window.workspace.library.open(Request(tmp_path, {"fs": 200, "unit": "mV"}))
    user.wait()
    user.press("Ctrl+PgDown")
    user.wait()
    assert (window.document.recording.name, window.document.recording.fs) == ("b", 200)


def test_a_row_of_the_cohort_opens_in_the_window_and_both_close_together(user, window, folder):
    user.press("Ctrl+B")
    window.cohort.open_requested.emit(folder / "2-sinus.hea")
    user.wait()
    assert window.cohort.isVisible() and window.document.recording.name == "2-sinus"
    assert window.cohort.windowHandle().transientParent() is None  # or it would stay on top of the recording
    assert window.close() and not window.cohort.isVisible()


def test_a_recording_that_vanishes_is_said_to_be_gone(user, window, copied):
    user.open(copied / "1-af.hea")
    (copied / "1-af.dat").unlink()
    window.paper.set_style(filtered=False)
    user.wait()
    assert "1-af.dat" in window.centre.ecg.message


def test_unsaved_edits_are_asked_about_and_a_failed_save_loses_nothing(user, window, folder, tmp_path, monkeypatch):
    user.open(folder)
    editing.delete_beat(window.workspace, window.analyser.final.beats.time_s[3])
    edits = window.document.edits
    user.will_answer("Cancel")
    assert not window.close()

    with monkeypatch.context() as patch:
        patch.setattr(window.files, "_ask_save", lambda *_: folder / "1-af.dat" / "inside-a-file.avsession")
        user.will_answer("Save")
        user.will_answer("OK", read := [])
        user.press("Ctrl+PgDown")
        user.wait()
    assert "Cannot write" in read[0] and window.document.edits == edits and window.isWindowModified()

    user.will_answer("Save")
    user.will_type(tmp_path / "kept.avsession")
    window.close()
    user.wait()
    assert not window.isVisible() and load_session(tmp_path / "kept.avsession").edits == edits


def test_a_moved_recording_is_asked_for(user, window, copied, tmp_path):
    user.open(copied / "2-sinus.hea")
    window.workspace.sessions.save(tmp_path / "work.avsession")
    user.wait()
    user.press("Ctrl+W")
    moved = copied.rename(tmp_path / "moved")
    user.will_answer("Find it…")
    user.will_type(moved / "2-sinus.hea")
    user.open(tmp_path / "work.avsession")
    assert window.analyser.final.recording.path == moved / "2-sinus.hea"
    user.press("Ctrl+S")
    user.wait()
    assert load_session(tmp_path / "work.avsession").recording.path == moved / "2-sinus.hea"


CRASH = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QCoreApplication
import atrialviewer as av
from atrialviewer.model.actions import editing
from atrialviewer.model.workspace import Workspace
application = QCoreApplication()
workspace = Workspace()
workspace.document.open(av.read(sys.argv[1]))
editing.add_beat(workspace, 4.0)
workspace.analyser.stop()
while not list(Path(os.environ["XDG_STATE_HOME"]).glob("*/recovery/*.avsession")):
    application.processEvents()
os._exit(9)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the state folder is moved by XDG_STATE_HOME")
def test_edits_survive_a_crash_but_are_not_taken_from_a_living_window(user, window, new_window, folder):
    assert subprocess.run([sys.executable, "-c", CRASH, folder / "2-sinus.hea"], timeout=120).returncode == 9
    ((_, copy),) = window.workspace.sessions.abandoned()
    user.will_answer("Recover")
    assert window.files.offer_recovery()
    user.wait()
    assert window.document.edits.added_s == (4.0,) and window.isWindowModified()
    assert copy.exists() and not new_window().files.offer_recovery()
    user.will_answer("Discard")
    assert window.close() and not copy.exists()


def test_opening_and_closing_in_mid_analysis_shows_nothing_of_the_earlier_recording(user, window, folder, qtbot):
    analyser, library, mixed = window.analyser, window.workspace.library, []
    analyser.analysis_changed.connect(
        lambda: mixed.append(
            analyser.analysis is not None and analyser.analysis.recording is not window.document.recording
        )
    )
    for interrupt in (lambda: user.open(folder / "2-sinus.hea"), window.close):
        library.open(Request(None, {"duration_s": 7200, "fs": 125}))
        qtbot.waitUntil(lambda: analyser.provisional, timeout=120_000)
        assert analyser.busy and window.findings.scope.text().startswith("Provisional")
        interrupt()
        user.wait()
        assert not analyser.provisional
    assert mixed and not any(mixed) and analyser.analysis is None


def test_a_span_from_the_command_line_is_shown_and_selected(user, window, folder):
    window.workspace.library.open(Request(folder / "1-af.hea", span_s=(12, None)))
    user.wait()
    assert window.timeline.span_s == window.timeline.selection_s == (12, 30)


def test_a_corrupt_edf_is_listed_and_says_what_is_wrong(user, window, copied):
    (broken := copied / "1-broken.edf").write_bytes(b"not an EDF header" * 40)
    user.open(copied)
    assert broken in [entry.path for entry in window.worklist.list.table.entries]
    user.will_answer("OK", read := [])
    user.press("Ctrl+PgDown")
    user.wait()
    assert "1-broken.edf" in read[0] and window.analyser.final.recording.name == "1-af"
