"""What a reader sees of the verdict and does about it: the episodes' looks, the rate, the leads and the waves."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import atrialviewer as av
from atrialviewer.analysis.results.tables import Episode
from atrialviewer.plots.layers import Line, Texts
from atrialviewer.views.panels.leads import LeadsPanel
from atrialviewer.views.panels.overview import OverviewPanel
from atrialviewer.views.panels.profile import ProfilePanel
from atrialviewer.views.panels.spectrogram import SpectrogramPanel
from atrialviewer.views.panels.waves import WavesPanel
from tests.views.panels.test_mouse import choose, double_click
from tests.views.user import LEFT, PLAIN


def test_sure_possible_and_the_reader_s_episodes_look_different(workspace, show, draw, fibrillation):
    overview = show(OverviewPanel, fibrillation)
    analysis, looks = workspace.analyser.analysis, []
    for probability, source in (0.99, "analysis"), (0.6, "analysis"), (1, "reader"):
        episodes = (Episode(12, 25, "fibrillation", 6, "", probability, source),)
        workspace.analyser.adopt(replace(analysis, episodes=episodes))
        looks.append(draw(overview).grab().toImage().copy(round(overview.x_px(15)), 0, 30, 14))
    assert looks[0] != looks[1] != looks[2] != looks[0]
    assert overview.tip_at(15).startswith("Fibrillation, set by the reader")
    assert np.nanmean(overview.plot.layer("Heart rate").y) == pytest.approx(analysis.summary.ventricular_rate_bpm, 0.05)
    assert overview.plot.layer("Probability").depths.mean() == pytest.approx(analysis.trend.probability.mean(), 0.02)


@pytest.mark.parametrize("build", [SpectrogramPanel, ProfilePanel])
def test_a_double_click_near_a_peak_sets_the_rate_on_it(workspace, show, build):
    recording = av.simulate("flutter", duration_s=10, fs=250)
    view, true_hz = show(build, recording), recording.truth.frequency_hz(np.array([5.0]))[0]
    x, y = (1.05 * true_hz, 0.1) if build is ProfilePanel else (5, 1.05 * true_hz)
    place = QPoint(round(view.across_px(x)), round(view.up_px(y)))
    QTest.mouseClick(view.viewport(), LEFT, PLAIN, place)
    assert not workspace.document.edits.rhythms
    double_click(view, place)
    assert workspace.document.edits.rhythms[0].frequency_hz == pytest.approx(true_hz, rel=0.02)
    workspace.document.undo_stack.undo()
    choose(view, "The atrial rate is here")
    assert workspace.document.edits.rhythms


def test_a_tick_box_switches_a_lead_out_and_catheters_are_marked(workspace, show, draw, fibrillation):
    recording = av.Recording.from_array(fibrillation.samples(0, 2500)[:, [1, 6, 7]], 250, ["II", "V1", "CS 1-2"])
    panel = show(LeadsPanel, recording, {"lead": "V1"})
    cell = panel.visualRect(panel.table.index(1, 0))
    QTest.mouseClick(panel.viewport(), LEFT, PLAIN, QPoint(cell.left() + 9, cell.center().y()))
    draw(panel)
    assert (workspace.document.edits.excluded_leads, workspace.analyser.analysis.lead) == (("V1",), "II")
    QTest.keyClick(panel, Qt.Key.Key_Space)  # on the last lead in use
    assert workspace.document.edits.excluded_leads == ("V1",)
    assert panel.table.index(2, 0).data() == "CS 1-2 (catheter)"
    workspace.document.undo_stack.undo()
    assert (workspace.document.edits.excluded_leads, workspace.document.parameters.lead) == ((), "V1")


def test_the_waves_are_true_to_their_caption_and_follow_the_selection(workspace, show, draw, fibrillation):
    panel = show(WavesPanel, fibrillation)
    wave = workspace.analyser.analysis.atrial_wave()
    names, caption = (layer for layer in panel.plot.layers if isinstance(layer, Texts))
    speed, gain = (float(" ".join(caption.texts).split(unit)[0].split()[-1]) for unit in (" mm/s", " mm/mV"))
    v1 = [layer for layer in panel.plot.layers if isinstance(layer, Line)][1 + names.texts.index("V1")]
    assert np.ptp(v1.y) == pytest.approx(gain * np.ptp(wave.mv[:, 6]))
    assert round(np.ptp(v1.x) / speed / wave.cycle_s, 6) in (2, 3)
    assert (len(set(names.x)), len(set(names.y))) == (4, 3)
    workspace.timeline.select((5, 12))
    count = workspace.analyser.analysis.atrial_wave(5, 12).n_cycles
    assert f"of {count} cycles" in " ".join(draw(panel).plot.layers[-1].texts) and count < wave.n_cycles
    assert "5 to 12 s" in panel.title
