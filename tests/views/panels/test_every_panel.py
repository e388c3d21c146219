"""What holds for all panels, on good and on bad recordings."""

import gc
import weakref

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.model.background import jobs
from atrialviewer.model.shown.derived import Derived
from atrialviewer.plots.beats import rr_intervals_ms
from atrialviewer.views.canvas.frame import Frame
from atrialviewer.views.panels import PANELS


def plots_of(panels):
    return [plot for panel in panels for plot in [panel, *panel.findChildren(Frame)] if isinstance(plot, Frame)]


def with_gap():
    whole = av.simulate("af", duration_s=20, fs=250)
    millivolts = whole.samples()[:, 6:8]
    millivolts[500:2000] = np.nan
    return av.Recording.from_array(millivolts, 250, ["V1", "V2"])


AWKWARD = {
    "flat": lambda: av.Recording.from_array(np.zeros(2500), 250, "II"),
    "all missing": lambda: av.Recording.from_array(np.full(2500, np.nan), 250, "II"),
    "too short": lambda: av.Recording.from_array(np.ones(250), 250, "II"),
    "one spectrum": lambda: av.Recording.from_array(
        av.simulate(duration_s=10, fs=250).samples(0, 760)[:, 6], 250, "V1"
    ),
    "gap": with_gap,
    "no beats": lambda: av.simulate("bessel", duration_s=20),
}


def test_with_nothing_open_every_plot_says_so(show):
    assert {plot.message for plot in plots_of(show(entry.build) for entry in PANELS)} == {"No recording is open."}


@pytest.mark.parametrize("kind", AWKWARD)
def test_every_plot_has_units_or_a_reason_at_any_zoom(workspace, show, draw, kind):
    workspace.document.open(AWKWARD[kind]())
    panels = [show(entry.build) for entry in PANELS]
    workspace.analyser.pin()
    for span_s in (0, 0.5), (3, 5), (0, 1000):
        workspace.timeline.set_span(*span_s)
        for plot in plots_of([draw(panel) for panel in panels]):
            assert plot.message not in ("Computing…", "Analysing…")
            assert plot.message or all(axis.unit or axis.names for axis in (plot.x_axis, plot.y_axis) if axis)


def test_hidden_panels_compute_nothing(workspace, qtbot, settle, fibrillation):
    panels, started = [entry.build(workspace) for entry in PANELS], []
    for panel in panels:
        qtbot.addWidget(panel)
        for job in panel.findChildren(jobs.Job):
            job.busy_changed.connect(started.append)
    workspace.document.open(fibrillation)
    settle(workspace)
    workspace.timeline.scroll(7)
    settle(workspace)
    assert workspace.analyser.analysis is not None
    assert not started


@pytest.mark.parametrize("name", ["resting/A0017", "aftdb/n02"])
def test_real_fibrillation_fills_every_plot(workspace, show, data, name):
    workspace.document.open(av.read(data / f"{name}.hea"))
    plots = plots_of(show(entry.build) for entry in PANELS if entry.name != "sweep")
    unscored = ["Against the reference"] * (not workspace.document.recording.annotations)
    assert [plot.title for plot in plots if plot.message] == unscored


def test_hidden_panels_let_go_of_an_analysis_that_was_replaced(workspace, qtbot, show, draw, settle, fibrillation):
    workspace.document.open(fibrillation)
    panels = [show(entry.build) for entry in PANELS]
    old = workspace.analyser.analysis
    parts = [weakref.ref(part) for part in (old, old.atrial_mv, old.signal_mv, old.trend, old.spectrogram)]
    del old
    for panel in panels:
        panel.hide()
    workspace.document.set_values({"filter.highpass_hz": 1})
    settle(workspace)
    qtbot.waitUntil(
        lambda: not any(source.value for each in panels for source in each.findChildren(Derived)), timeout=60_000
    )
    gc.collect()
    assert [part() is None for part in parts] == [True] * 5
    for panel in panels:
        panel.show()
    assert [plot.title for plot in plots_of(map(draw, panels)) if "Computing" in plot.message] == []


def test_the_time_across_missing_samples_is_no_rr_interval_but_a_pause_is():
    analysis = av.analyze(with_gap(), edits=av.Edits().remove_beat(beat_s := av.analyze(with_gap()).beats.time_s[-5]))
    time_s, rr_ms, _ = rr_intervals_ms(analysis, (0, 20))
    assert list(time_s[np.isnan(rr_ms)]) == [time_s[time_s > 8][0]]
    after = time_s.searchsorted(beat_s)
    assert rr_ms[after] == pytest.approx(1000 * (time_s[after] - time_s[after - 1])) and rr_ms[after] > 1200
