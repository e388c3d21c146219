"""The two journeys of docs/guide.md, with real keys and a real mouse."""

import re

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import atrialviewer as av
from atrialviewer import cli
from tests.views.user import LEFT, User, lines_of


def save_from_dialog(user, path):
    dialog = QApplication.activeModalWidget()
    user.replies.append(lambda _: QTest.mouseClick(dialog.save_button, LEFT))
    user.will_type(path)
    user.qtbot.waitUntil(path.exists, timeout=120_000)
    user.wait()


def test_a_clinician_steps_through_a_folder_measures_mends_a_beat_and_prints_a_report(user, window, folder, tmp_path):
    ecg, findings = window.centre.ecg, window.findings
    user.will_type(folder)
    user.press("Ctrl+Shift+O")
    user.wait()
    assert window.worklist.isVisible() and window.document.recording.name == "1-af"
    assert findings.headline.text() == "Atrial fibrillation"
    true_hz = np.mean(av.simulate("af", duration_s=30).truth.frequency_hz(np.arange(30.0)))
    assert int(findings.figures.values["Atrial rate"].split("/")[0]) == pytest.approx(60 * true_hz, abs=12)

    user.press("Ctrl+PgDown")
    user.wait()
    assert findings.headline.text() == "No fibrillation or flutter waves found"
    assert "Atrial rate" not in findings.figures.values
    first = window.worklist.list.visualRect(window.worklist.list.table.index(0, 0)).center()
    QTest.mouseClick(window.worklist.list.viewport(), LEFT, pos=first)
    user.wait()
    assert window.windowTitle().startswith("1-af")

    user.press("C")
    user.drag(ecg, 2.0, 2.8, down_px=round(ecg.px_per_mv))
    reading = [float(n) for n in re.findall(r"[\d.]+", window.paper.calipers.text(with_voltage=True))]
    assert reading == pytest.approx([800, 75, 1.25, 1000], rel=0.03)

    beats_s = window.analyser.analysis.beats.time_s
    user.press("B")
    user.click(ecg, beats_s[4])
    user.press("Del")
    user.wait()
    assert window.analyser.final.beats.time_s == pytest.approx(np.delete(beats_s, 4)) and window.isWindowModified()
    user.press("Ctrl+Z")
    user.wait()
    assert window.analyser.final.beats.time_s == pytest.approx(beats_s) and not window.isWindowModified()

    user.press("Ctrl+P")
    save_from_dialog(user, tmp_path / "report.pdf")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert "report.pdf" in window.statusBar().currentMessage()


def test_a_researcher_tunes_pins_compares_saves_reopens_and_exports(
    user, window, new_window, folder, tmp_path, qtbot, settle
):
    user.open(folder / "1-af.hea")
    before = window.analyser.final
    user.press("P")
    QTest.mouseClick(window.parameters.groups["profile"].heading, LEFT)
    box = window.parameters.reveal("profile.beta").box
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, "0.3\r")
    QTest.keyClick(window.parameters.reveal("cancellation.method").box, Qt.Key.Key_Up)
    user.wait()
    after, differences = window.analyser.final, window.findings.differences.values
    assert window.analyser.pinned is before and after.parameters.cancellation.method == "spatiotemporal"
    assert "Spectral profile, adaptation gain: 0.05 → 0.3" in differences["Changed"]
    assert differences["SNR"].startswith(f"{before.summary.snr:.2f} → {after.summary.snr:.2f}")
    assert len(lines_of(window.centre.residual)) == 2
    assert "not the default parameters" in window.findings.scope.text()

    tabs = window.centre.tabs.tabBar()
    compare = next(index for index in range(tabs.count()) if tabs.tabText(index) == "Compare")
    QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(compare).center())
    user.click(window.centre.ecg, 3.0)
    user.press("PgDown")
    user.will_type("coarse waves")
    user.press("N")
    user.will_type(tmp_path / "tuned")
    user.press("Ctrl+S")
    user.wait()
    span_s, cursor_s, notes = window.timeline.span_s, window.timeline.cursor_s, window.document.notes
    assert span_s[0] > 5 and [note.text for note in notes] == ["coarse waves"]
    assert window.close()

    window = new_window()
    user = User(window, qtbot, settle)
    user.will_type(tmp_path / "tuned.avsession")
    user.press("Ctrl+O")
    user.wait()
    assert (window.document.parameters, window.document.notes) == (after.parameters, notes)
    assert (*window.timeline.span_s, window.timeline.cursor_s) == pytest.approx((*span_s, cursor_s))
    assert window.analyser.final.summary.snr == after.summary.snr and not window.analyser.pipeline().runs

    window.commands["export trend"].trigger()
    save_from_dialog(user, tmp_path / "trend.csv")
    changes = "--set", "profile.beta=0.3", "--set", "cancellation.method=spatiotemporal"
    assert cli.main(["analyze", str(folder / "1-af.hea"), *changes, "--out", str(tmp_path / "cli")]) == 0
    assert (tmp_path / "trend.csv").read_bytes() == (tmp_path / "cli" / "trend.csv").read_bytes()
    window.commands["copy command"].trigger()
    assert "--set profile.beta=0.3" in QApplication.clipboard().text()
