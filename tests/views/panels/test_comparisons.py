"""Compare, Beats, Leads and Sweep: what they compute beside the analysis equals what Python gives."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication

import atrialviewer as av
from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.results.lead_cells import COLUMNS
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.sweep import sweepable, values_for
from atrialviewer.views.panels.beats import BeatsPanel
from atrialviewer.views.panels.compare import ComparePanel
from atrialviewer.views.panels.leads import LeadsPanel
from atrialviewer.views.panels.overview import OverviewPanel
from atrialviewer.views.panels.sweep import SweepPanel
from tests.views.user import lines_of

LEFT = Qt.MouseButton.LeftButton


def test_a_derived_value_is_of_the_newest_basis_and_of_the_open_recording(workspace, settle, qtbot, fibrillation):
    derived, arrived, started, release = Derived(workspace, workspace), [], threading.Event(), threading.Event()
    derived.changed.connect(lambda: arrived.append(derived.value))
    derived.get("old", 0, lambda _: started.set() or (release.wait(60) and "old"))
    qtbot.waitUntil(started.is_set, timeout=60_000)
    derived.get("new", 0, lambda _: "new")
    release.set()
    settle(workspace)
    assert set(arrived) - {None} == {"new"}
    workspace.document.open(fibrillation)
    assert derived.value is None


def test_compare_gives_the_figures_of_the_visible_span_on_one_scale(workspace, show, draw):
    recording = av.simulate("bessel", duration_s=400)
    panel = show(ComparePanel, recording, {"cancellation.method": "none"})
    workspace.timeline.set_span(100, 110)
    for plot in draw(panel).plots:
        expected = workspace.analyser.analysis.distribution(plot.kind, 100, 110)
        figures = expected.resolution_hz, expected.rms_error_hz(recording.truth.frequency_hz)
        assert [float(text.split()[-2]) for text in plot.plot.notes[::2]] == pytest.approx(figures, abs=0.015)
        assert np.ptp(plot.compared.time_s) < 25
    assert len({plot.plot.colours for plot in panel.plots}) == 1
    bessel, _, stft = (plot.plot.colours.shares(plot.compared.power) for plot in panel.plots)
    assert bessel.min() < 0.5 <= stft.min()
    workspace.document.set_values({"distribution.alpha": 0.1})
    for plot in draw(panel).plots:
        expected = workspace.analyser.analysis.distribution(plot.kind, 100, 110)
        assert plot.compared.figures_hz((100, 110))[0] == pytest.approx(expected.resolution_hz, abs=0.015)
    workspace.timeline.set_span(0, 400)
    assert {plot.message for plot in draw(panel).plots} == {"Zoom in to 5 min or less."}


def test_a_slider_computes_and_describes_only_what_it_changes(workspace, show, draw, fibrillation):
    panel, overview = show(ComparePanel, fibrillation), show(OverviewPanel)
    for values, changed, overview_changed in (
        ({"distribution.alpha": 0.2}, ["bessel"], False),
        ({"profile.beta": 0.15}, [], False),
        ({"cancellation.method": "average"}, ["bessel", "choi-williams", "stft"], True),
    ):
        before, strip = [plot.compared for plot in panel.plots], overview.plot
        workspace.document.set_values(values)
        after = [plot.compared for plot in draw(panel).plots]
        assert [new.kind for old, new in zip(before, after, strict=True) if new is not old] == changed
        assert (draw(overview).plot is not strip) == overview_changed


def test_the_figures_of_compare_follow_a_small_step(workspace, show, draw, fibrillation):
    panel = show(ComparePanel, fibrillation)
    for _ in range(3):
        workspace.timeline.scroll(1)
        for plot in draw(panel).plots:
            assert plot.plot.notes == plot.compared.notes(workspace.timeline.span_s)


def test_a_derived_value_stays_if_it_is_asked_for_when_reminded(workspace, qtbot, monkeypatch):
    monkeypatch.setattr("atrialviewer.model.shown.derived.UNWANTED_MS", 1)
    derived, seen = Derived(workspace, workspace), []
    derived.changed.connect(lambda: seen.append(derived.get("basis", 0, lambda _: "value")))
    derived.changed.emit()
    qtbot.waitUntil(lambda: "value" in seen, timeout=60_000)
    with qtbot.waitSignal(derived.changed, timeout=60_000):
        workspace.analyser.analysis_changed.emit()
    assert seen[-1] == derived.value == "value" and not derived.pending


def test_beats_shows_each_class_and_both_methods(workspace, show, draw, fibrillation):
    panel = show(BeatsPanel, fibrillation, {"lead": "V1"})
    analysis, v1 = workspace.analyser.analysis, fibrillation.leads.index("V1")
    assert len(panel.templates.plots) == len(analysis.classes)
    template = panel.templates.plots[0].plot.layer("Template")
    np.testing.assert_array_equal(template.y, analysis.classes[0].template_mv[:, v1])
    rr_ms = lines_of(panel.intervals)[0].y
    np.testing.assert_allclose(rr_ms, 1000 * np.diff(fibrillation.truth.beat_time_s)[: len(rr_ms)], atol=30)

    panel.other_residual.methods.setCurrentText("spatiotemporal")
    draw(panel)
    other = av.analyze(fibrillation, analysis.parameters.with_values({"cancellation.method": "spatiotemporal"}))
    for plot, source in ((panel.residual, analysis), (panel.other_residual, other)):
        np.testing.assert_allclose(plot.residual.value[1][1], source.residual.samples()[:, v1], atol=1e-5)
    assert panel.residual.y_range == panel.other_residual.y_range
    matrix = next(group.matrix for group in other.alignments if "V1" in group.leads)
    drawn = np.array([line.y for line in lines_of(panel.alignment)]).T
    np.testing.assert_allclose(drawn, matrix.reshape(len(matrix), -1)[: len(drawn)], atol=1e-6)
    assert workspace.analyser.analysis is analysis


def cells(panel, lead):
    row = panel.table.leads.index(lead)
    return {column.field: panel.table.index(row, index).data() for index, column in enumerate(COLUMNS)}


def test_the_lead_table_has_the_features_and_a_click_picks_the_lead(workspace, qtbot, show, draw, fibrillation):
    panel = show(LeadsPanel, fibrillation, {"lead": "V1"})
    features = workspace.analyser.analysis.adaptive_features["II"]
    true_hz = np.median(fibrillation.truth.frequency_hz(np.arange(30.0)))
    assert float(cells(panel, "II")["frequency_hz"]) == pytest.approx(true_hz, abs=0.2)
    assert {name: float(cells(panel, "II")[name]) for name in vars(features)} == pytest.approx(vars(features), abs=0.05)
    panel.scrollToTop()
    qtbot.mouseClick(panel.viewport(), LEFT, pos=panel.visualRect(panel.table.index(1, 3)).center())
    assert draw(panel).currentIndex().row() == 1
    assert workspace.analyser.analysis.lead == "II"


def test_the_lead_table_gives_no_atrial_figures_in_sinus_rhythm(show):
    panel = show(LeadsPanel, av.simulate("sinus", duration_s=10, fs=250))
    assert {cells(panel, "V1")[column.field] for column in COLUMNS if column.is_finding} == {"–"}


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_every_value_offered_for_a_sweep_is_allowed(preset):
    for key in sweepable(av.Parameters.preset(preset)):
        values = values_for(key, *(DECLARATIONS[key].limits or (0, 0)), 9)
        assert len(values) > 1
        assert [DECLARATIONS[key].checked(key, value) for value in values] == values


def test_a_sweep_equals_separate_analyses_and_a_click_takes_a_value(workspace, qtbot, show, draw, fibrillation):
    panel = show(SweepPanel, fibrillation, {"lead": "V1"})
    panel.count.setValue(3)
    qtbot.mouseClick(panel.run, LEFT)
    snr = draw(panel).plots[-1]
    parameters = [workspace.document.parameters.with_values({"profile.beta": beta}) for beta in (0.005, 0.05, 0.5)]
    (line,) = lines_of(snr)
    np.testing.assert_allclose(line.y, [av.analyze(fibrillation, each).summary.snr for each in parameters])
    qtbot.mouseClick(panel.copy, LEFT)
    copied = np.genfromtxt(QGuiApplication.clipboard().text().splitlines(), delimiter="\t", names=True, deletechars="")
    QGuiApplication.clipboard().clear()
    np.testing.assert_allclose([copied["profile.beta"], copied["snr"]], [(0.005, 0.05, 0.5), line.y], rtol=1e-4)
    qtbot.mouseClick(snr.viewport(), LEFT, pos=QPoint(round(snr.across_px(0.5)), round(snr.area.center().y())))
    assert workspace.document.parameters.profile.beta == 0.5
    assert not draw(panel).plots[-1].stale
    workspace.document.set_values({"tracking.drift_hz": 1})
    assert draw(panel).plots[-1].stale and not panel.copy.isEnabled()
    assert "Run it again" in panel.status.text()


def test_a_sweep_that_cannot_run_says_why(workspace, show, draw, fibrillation):
    panel = show(SweepPanel, fibrillation)
    workspace.timeline.select((4, 5))
    panel.run.click()
    assert "too short" in draw(panel).plots[0].message


def test_window_and_figure_give_one_resolution_that_leaves_out_invalid_time(workspace, show, draw):
    panel = show(ComparePanel, av.simulate("paroxysmal", duration_s=60, fs=200))
    workspace.timeline.set_span(0, 60)
    plots, analysis = draw(panel).plots, workspace.analyser.analysis
    titles = [axes.get_title("right") for axes in av.figure(analysis, "compare", 0, 60).axes[:3]]
    assert titles == [", ".join(plot.plot.notes) for plot in plots]
    assert abs(float(titles[2].split()[2]) - analysis.distribution("stft").resolution_hz) > 0.05


def test_window_and_figure_give_one_colour_bar(workspace, show, draw, fibrillation):
    panel = show(ComparePanel, fibrillation)
    workspace.timeline.set_span(11, 17)
    colours = draw(panel).spectra.plot.colours
    figure = av.figure(workspace.analyser.analysis, "compare", 11, 17)
    assert figure.plots[-1].colours == colours
    assert [label.get_text() for label in figure.axes[-1].get_yticklabels()] == [text for _, text in colours.ticks()]
