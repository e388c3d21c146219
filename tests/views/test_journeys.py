"""The journeys of docs/guide.md, with real keys and a real mouse."""

import re
import shutil
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import atrialviewer as av
from atrialviewer import cli
from atrialviewer.export.session import load_session
from atrialviewer.export.signals import save_signals
from atrialviewer.views.panels.spectrogram import SpectrogramPanel
from tests.views.user import LEFT, PLAIN, User, lines_of


def save_from_dialog(user, path):
    dialog = QApplication.activeModalWidget()
    assert dialog.save_button.isVisible()
    user.replies.append(lambda _: QTest.mouseClick(dialog.save_button, LEFT))
    user.will_type(path)
    user.qtbot.waitUntil(path.exists, timeout=120_000)
    user.wait()


@pytest.fixture
def report(reader, tmp_path, monkeypatch):
    """`report()` presses Ctrl+P and saves, and gives the words that went into the PDF."""
    from matplotlib.backends.backend_pdf import RendererPdf

    words, draw_text = [], RendererPdf.draw_text

    def note_text(renderer, context, x, y, text, *others, **options):
        words.append(text)
        draw_text(renderer, context, x, y, text, *others, **options)

    def save():
        reader.press("Ctrl+P")
        reader.qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None, timeout=120_000)
        save_from_dialog(reader, path := tmp_path / "report.pdf")
        assert path.read_bytes().startswith(b"%PDF") and path.name in reader.window.statusBar().currentMessage()
        return " ".join(words)

    monkeypatch.setattr(RendererPdf, "draw_text", note_text)
    return save


def test_a_clinician_reads_a_folder_measures_mends_a_beat_and_prints_a_report(reader, report, folder, tmp_path):
    user, window = reader, reader.window
    ecg, findings = window.centre.ecg, window.findings
    user.will_type(shutil.copytree(folder, tmp_path / "clinic"))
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
    assert findings.grounds.reasons.text() == "• Pulse regular\n• P waves" and findings.grounds.gauge.isVisible()
    user.click_row(window.worklist.list, 0)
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

    user.press("Y")
    user.press("Shift+N")
    QTest.keyClicks(QApplication.focusWidget(), "Fine waves, for review")
    user.press("Esc")
    words = report()
    assert "Fine waves, for review" in words and "Atrial fibrillation, set by the reader" in words

    user.will_answer("Save")
    user.will_type(tmp_path / "first")
    user.press("Ctrl+PgDown")
    user.wait()
    assert window.comment.toPlainText() == "" and window.worklist.tally.text().startswith("2 of 3 read")
    user.press("Ctrl+PgUp")
    user.wait()
    assert window.comment.toPlainText() == "Fine waves, for review" and "reader" in findings.headline.text()


def test_a_clinician_reviews_a_holter_rejects_one_episode_adds_another_and_prints_it(reader, report, tmp_path):
    window, ecg = reader.window, reader.window.centre.ecg
    source = av.simulate("paroxysmal", duration_s=1200, fs=125)
    holter = av.Recording.from_array(source.samples()[:, [1, 6]], 125, ["II", "V1"])
    save_signals(holter, path := tmp_path / "night.hea", "simulated")
    first, others = path.read_text().split("\n", 1)
    path.write_text(f"{first} 22:00:00\n{others}")
    reader.will_type(path)
    reader.press("Ctrl+O")
    reader.wait()
    doubtful, sure = sorted(window.analyser.final.episodes, key=lambda episode: episode.probability)
    assert window.centre.tab_name == "holter"

    for key in ("U", "R", "U", "Y", "U"):
        reader.press(key)
    assert window.statusBar().currentMessage() == "No episode is left to review."
    reader.will_type("22:09:00")
    reader.press("Ctrl+G")
    reader.wait()
    reader.click(ecg, 541)
    reader.press("I")
    for _ in range(5):
        reader.press("PgDown")
    reader.click(ecg, end_s := window.paper.span_s[0] + 2)
    reader.press("O")
    reader.press("Shift+F")
    reader.will_type("felt dizzy")
    reader.press("N")
    words = report()  # at once: it waits for the analysis

    found = {each.rhythm: (each.start_s, each.end_s, each.source) for each in window.analyser.final.episodes}
    assert found["fibrillation"] == (sure.start_s, sure.end_s, "reader") and len(window.analyser.final.episodes) == 2
    assert found["flutter"] == (pytest.approx(541, abs=0.02), pytest.approx(end_s, abs=0.02), "reader")
    burden = (sure.end_s - sure.start_s + end_s - 541) / 1200
    assert window.analyser.final.summary.burden == pytest.approx(burden, abs=0.005)
    assert all(text in words for text in (f"{burden:.0%}", "22:09:01", "felt dizzy", "set by the reader"))

    reader.will_type(tmp_path / "night")
    reader.press("Ctrl+S")
    reader.wait()
    labels = load_session(tmp_path / "night.avsession").edits.rhythms
    assert (doubtful.start_s, doubtful.end_s, "none", None, False) in labels


def test_a_real_holter_s_false_episode_is_rejected_and_a_missed_one_added(reader, report, data):
    """Among the atrial bigeminy and the short runs of this patient, the file's annotations say which is which."""
    window = reader.window
    reader.open(data / "mitdb" / "222.hea")
    before = window.analyser.final
    changes = [mark for mark in before.recording.annotations if mark.text.startswith("(")]
    true_s = [(mark.time_s, after.time_s) for mark, after in pairwise(changes) if mark.text in ("(AFIB", "(AFL")]
    found_s = [(each.start_s, each.end_s) for each in before.episodes]

    def share(span_s, others_s):
        return np.diff(np.clip(others_s, *span_s)).sum() / (span_s[1] - span_s[0])

    def go_to(time_s):
        reader.will_type(f"{time_s:.2f}")
        reader.press("Ctrl+G")
        reader.wait()

    false_s = min(found_s, key=lambda span_s: share(span_s, true_s))
    missed_s = max((span_s for span_s in true_s if not share(span_s, found_s)), key=np.ptp)
    assert share(false_s, true_s) < 0.5
    go_to(np.mean(false_s))
    reader.press("R")
    for time_s, key in zip(missed_s, "IO", strict=True):
        go_to(time_s)
        reader.press(key)
    reader.press("F")
    words = report()

    after_s = [(each.start_s, each.end_s) for each in window.analyser.final.episodes]
    assert (share(false_s, after_s), share(missed_s, after_s)) == pytest.approx((0, 1), abs=0.01)
    assert "Fibrillation, set by the reader" in words and "set to neither" in words


def test_a_wrong_rate_is_overruled_with_the_mouse_and_the_report_has_the_new_one(reader, report):
    """One lead cannot tell a strong tremor from the f-waves under it."""
    window, source = reader.window, av.simulate("af", duration_s=20, fs=250)
    tremor_mv = 0.15 * np.sin(2 * np.pi * 9.5 * np.arange(5000) / 250)
    true_hz = source.truth.frequency_hz(np.arange(20.0)).mean()
    reader.show(av.Recording.from_array(source.samples()[:, 6] + tremor_mv, 250, ["V1"]))
    assert window.analyser.final.summary.frequency_hz != pytest.approx(true_hz, rel=0.2)

    tabs = window.centre.tabs.tabBar()
    QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(list(window.centre.pages).index("spectra")).center())
    reader.wait()
    spectrogram = window.findChild(SpectrogramPanel)
    peak = QPoint(reader.point(spectrogram, 5).x(), round(spectrogram.up_px(true_hz)))
    QTest.mouseDClick(spectrogram.viewport(), LEFT, PLAIN, peak)
    words = report()
    rate = int(re.search(r"Atrial rate (\d+)/min", words)[1])
    assert rate == pytest.approx(60 * true_hz, abs=20) and "set by the reader" in words
    assert window.findings.figures.values["Atrial rate"].startswith(f"{rate}/min")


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
