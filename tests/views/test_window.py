import re
import subprocess
import sys
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QLabel, QSlider

import atrialviewer as av
from atrialviewer.model.actions import editing
from atrialviewer.model.background import analyser
from atrialviewer.recording import Annotation
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Frame
from atrialviewer.views.canvas.time_view import TimeView
from atrialviewer.views.dialogs.help import HelpDialog
from atrialviewer.views.dialogs.simulation import SimulationDialog
from atrialviewer.views.errors import ErrorReporter


def test_no_key_does_two_things_and_the_help_lists_them_all(window):
    keys = Counter(key.toString() for name in window.commands for key in window.commands[name].shortcuts())
    assert "" not in keys and max(keys.values()) == 1
    window.commands["help"].trigger()
    words = window.findChild(HelpDialog).page.toPlainText().split()
    assert not set(keys) - set(words) or sys.platform == "darwin"  # which writes keys as symbols


def test_it_fits_a_small_screen_and_every_control_has_a_name(user, window, folder):
    user.open(folder)
    for index in range(window.centre.tabs.count()):
        window.centre.tabs.setCurrentIndex(index)
    for group in window.parameters.groups.values():
        group.heading.setChecked(True)
    user.wait()
    assert window.minimumSizeHint().width() <= 960 and window.minimumSizeHint().height() <= 520
    assert window.parameters.widget().width() <= window.parameters.viewport().width()
    kinds = QComboBox, QSlider, QAbstractSpinBox, QAbstractButton, Frame
    controls = [control for kind in kinds for control in window.findChildren(kind) if control.isVisible()]
    unnamed = [c for c in controls if not (c.accessibleName() or (isinstance(c, QAbstractButton) and c.text()))]
    assert len(controls) > 80 and [c for c in unnamed if not c.objectName().startswith("qt_")] == []


def test_a_simulation_says_that_it_is_one_and_a_bare_atrial_signal_is_not_cancelled(user, window):
    user.press("Ctrl+N")
    dialog = window.findChild(SimulationDialog)
    dialog.kind.setCurrentIndex(dialog.kind.findData("bessel"))
    dialog.accept()
    user.wait()
    assert window.analyser.final.parameters.cancellation.method == "none"
    assert window.centre.notice.isVisible() and "simulated" in window.centre.notice.text.text()
    assert "Simulated" in window.centre.ecg.title and "simulated" in window.findings.scope.text()


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        (np.zeros(2500), "not be assessed"),
        (np.full(2500, np.nan), "not be assessed"),
        (np.ones(300), "too short"),
        ([], "too short"),
    ],
)
def test_a_useless_recording_gets_a_reason_and_no_number(user, window, samples, words):
    window.document.open(av.Recording.from_array(samples, 250, ["II"]))
    for index in range(window.centre.tabs.count()):
        window.centre.tabs.setCurrentIndex(index)
        user.wait()
    assert words in window.findings.headline.text() + window.findings.detail.text()
    assert window.findings.figures.values == {}


def test_text_from_a_file_is_never_markup(user, window):
    markup = "<b>bold</b>"
    source = av.simulate("case-a", duration_s=10, fs=125)
    marks = (Annotation(1.0, markup),)
    window.document.open(
        replace(source, name=markup, leads=(markup, "<i>", "&"), warnings=(markup,), annotations=marks)
    )
    window.document.set_values({"lead": markup})
    editing.write_note(window.workspace, Annotation(2.0, ""), markup)
    for index in range(window.centre.tabs.count()):
        window.centre.tabs.setCurrentIndex(index)
        user.wait()
    labels = [label for label in window.findChildren(QLabel) if markup in label.text()]
    assert len(labels) >= 3 and {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    assert "&lt;b&gt;" in window.centre.notice.toolTip()


def test_panels_and_paper_are_remembered_and_the_panels_can_be_reset(window, new_window):
    window.docks["Findings"].close()
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, window.docks["Episodes"])
    for name in ("speed_mm_s 50.0", "theme dark"):
        window.commands[name].trigger()
    window.close()
    theme.apply("light")
    again = new_window()
    assert again.paper.style.speed_mm_s == 50 and theme.current() is theme.DARK
    assert again.dockWidgetArea(again.docks["Episodes"]) == Qt.DockWidgetArea.LeftDockWidgetArea
    assert not again.findings.isVisible()
    again.commands["reset layout"].trigger()
    assert again.findings.isVisible() and again.docks["Episodes"] in again.tabifiedDockWidgets(
        again.docks["Parameters"]
    )


def test_damaged_settings_give_the_defaults(new_window):
    new_window().close()
    for key in QSettings().allKeys():
        QSettings().setValue(key, '{"geometry": 3')
    assert new_window().findings.isVisible()


def test_an_unexpected_error_is_logged_and_shown_once(window, qtbot):
    reporter = ErrorReporter(window)
    for _ in range(3):
        reporter.report(KeyError, KeyError("100%s lost"), None)
    qtbot.waitUntil(lambda: reporter.dialog is not None)
    assert "100%s lost" in reporter.dialog.text() and str(reporter.log_path) in reporter.dialog.text()
    assert reporter.log_path.read_text().count("100%s lost") == 1
    reporter.dialog.close()


START = """
import os, sys
from atrialviewer.views import app
from atrialviewer.views.paper.ecg import EcgPanel

def first_paint(panel, painter):
    if panel.lines:
        heavy = {"scipy", "numba", "wfdb", "h5py", "pandas", "matplotlib"}
        heavy |= {"numpy.ma", "atrialviewer.views.panels.compare"}
        print(len(panel.lines), *(heavy & set(sys.modules)), flush=True)
        os._exit(0)

EcgPanel.paint_lines = first_paint
sys.exit(app.run())
"""


def test_the_demo_is_drawn_before_any_slow_import():
    done = subprocess.run([sys.executable, "-c", START], capture_output=True, text=True, timeout=180)
    assert done.returncode == 0 and done.stdout.split() in (["12"], ["13"]), done.stderr


@pytest.mark.parametrize("name", ["resting/A0017.hea", "aftdb/n02.hea", "mitdb/221.hea"])
def test_real_recordings_fill_the_panels(user, window, data, name):
    user.open(data / name)
    for index in range(window.centre.tabs.count()):
        window.centre.tabs.setCurrentIndex(index)
        user.wait()
        if window.centre.tab_name in ("spectra", "compare"):
            assert [plot.title for plot in window.findChildren(Frame) if plot.isVisible() and plot.message] == []
    assert "fibrillation" in window.findings.headline.text() and window.centre.residual.plot.layer("Residual")


def test_a_slow_first_analysis_says_why_and_a_later_one_does_not(new_window, qtbot, settle, folder, monkeypatch):
    release, build = threading.Event(), analyser.LazyPipeline.__call__
    monkeypatch.setattr(analyser, "SLOW_START_MS", 1)
    monkeypatch.setattr(analyser.LazyPipeline, "__call__", lambda self: release.wait(60) and build(self))
    window = new_window()
    window.files.open_path(folder / "2-sinus.hea")
    qtbot.waitUntil(lambda: "first analysis" in window.statusBar().activity.text(), timeout=60_000)
    assert "first analysis" in window.analyser.absence
    release.set()
    settle(window.workspace)
    release.clear()
    window.files.open_path(folder / "1-af.hea")
    qtbot.waitUntil(lambda: window.analyser.analysis is None, timeout=60_000)
    qtbot.wait(30)
    said = window.analyser.absence
    release.set()
    assert said == "Analysing…"


def test_read_comes_first_is_one_key_from_tune_and_each_comes_back_as_it_was_left(reader, new_window, folder):
    window = reader.window
    reader.open(folder / "1-af.hea")
    assert window.workspace.reading and window.episodes.isVisible() and not window.parameters.isVisible()
    window.docks["Notes"].raise_()
    reader.press("F2")
    reader.wait()
    assert window.parameters.isVisible() and window.centre.tab_name == "spectra"
    reader.press("F2")
    reader.wait()
    assert window.comment.isVisible() and not window.comment.visibleRegion().isEmpty()
    reader.press("F2")
    window.close()
    assert new_window().parameters.isVisible()


def test_read_has_no_greek_letter_or_method_name(reader, folder):
    window, words = reader.window, []
    reader.open(folder)
    for index in filter(window.centre.tabs.isTabVisible, range(window.centre.tabs.count())):
        window.centre.tabs.setCurrentIndex(index)
        reader.wait()
        words += [f"{each.text()} {each.toolTip()}" for each in window.findChildren(QLabel) if each.isVisible()]
        for plot in (each for each in window.findChildren(Frame) if each.isVisible()):
            words += [plot.title, plot.toolTip(), *(key.text for key in plot.legend)]
    assert len(words) > 40
    assert not re.findall(r"(?i)[α-ω]|wiener|welch|bessel|choi|stft|spatiotemporal", " ".join(words).replace("µ", ""))


@pytest.mark.parametrize("duration_s", [10, 60])
def test_stacked_plots_share_one_time_axis(user, window, duration_s):
    user.show(av.simulate("af", duration_s=duration_s, fs=125))
    window.resize(1900, 1400)
    for tab in ("spectra", "trends"):
        window.centre.show_tab(tab)
        user.wait()
        views = [view for view in window.centre.splitter.findChildren(TimeView) if view.isVisible()]
        for view in views:
            view.bring_up_to_date()
        assert len(views) > 2 and np.ptp([view.x_px(7.0) for view in views]) < 0.5


def test_the_next_recording_starts_with_a_clean_status_bar_that_tells_of_the_pin(user, window, folder):
    user.open(folder)
    user.press("P")
    window.workspace.pointed_at.emit("0:01.000 · V1 · 20 µV")
    user.press("Ctrl+PgDown")
    user.wait()
    assert not window.statusBar().readout.text() and "pinned result" in window.statusBar().currentMessage()
