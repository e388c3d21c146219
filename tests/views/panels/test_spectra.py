"""The spectrogram, the profile, the trends and the overview."""

from dataclasses import fields, replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt

import atrialviewer as av
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.results.tables import Episode, Reason, Spectrogram, Trend
from atrialviewer.views import theme
from atrialviewer.views.panels.overview import OverviewPanel
from atrialviewer.views.panels.profile import ProfilePanel
from atrialviewer.views.panels.spectrogram import SpectrogramPanel
from atrialviewer.views.panels.trends import TrendsPanel
from tests.views.user import lines_of, turn_wheel

TRACK = "Atrial frequency"
WEEK_S, EVENT_S = 604_800, 400_000


def at(plot, time_s):
    return QPoint(round(plot.x_px(time_s)), round(plot.area.center().y()))


def reasons_at(plot, time_s):
    return [reason for band, reason in plot.labelled_spans() if band.contains(at(plot, time_s))]


def test_the_track_and_the_image_lie_at_the_true_frequency(show, fibrillation):
    panel = show(SpectrogramPanel, fibrillation)
    track = panel.plot.layer(TRACK)
    assert np.nanmedian(np.abs(track.y - fibrillation.truth.frequency_hz(track.x))) < 0.1
    image, x = panel.grab().toImage(), round(panel.x_px(3.28))
    rows = np.arange(round(panel.area.top()) + 1, round(panel.area.bottom()))
    ground = image.pixelColor(0, 0).lightnessF()
    strongest = rows[np.argmax([abs(image.pixelColor(x, y).lightnessF() - ground) for y in rows])]
    assert 10 ** panel.y_at(strongest) == pytest.approx(fibrillation.truth.frequency_hz(np.array([3.28]))[0], abs=0.4)
    assert [key.text for key in panel.legend] == ["True", TRACK]


def test_excluded_time_has_a_reason_and_no_values(workspace, show, draw, fibrillation):
    spectrogram, trends = show(SpectrogramPanel, fibrillation), show(TrendsPanel)
    spectrogram.show_adaptive.setChecked(True)
    workspace.document.set_edits(Edits().exclude(4, 6), "exclude")
    draw(spectrogram), draw(trends)
    lines = [spectrogram.plot.layer(TRACK), spectrogram.plot.layer("Adaptive")]
    for line in (*lines, *(lines_of(plot)[-1] for plot in trends.plots[:-1])):
        assert np.isfinite(line.y).any()
        assert np.isnan(line.y[(line.x > 4) & (line.x < 6)]).all()
    assert reasons_at(spectrogram, 5) == ["excluded"]
    assert spectrogram.tip_at(5) == "Not valid: excluded"


def test_sinus_rhythm_shows_no_finding(show):
    trends = show(TrendsPanel, av.simulate("sinus", duration_s=10, fs=250))
    assert not any(plot.plot.layer(plot.title) or plot.legend[0].text for plot in trends.plots[:-1])
    assert float(trends.plots[-1].legend[0].text) < 0.1  # the probability holds without waves
    assert not show(SpectrogramPanel).plot.layer(TRACK)
    assert [key.text for key in show(ProfilePanel).legend] == ["no f-waves"]
    assert [layer.name for layer in show(ProfilePanel).plot.layers] == ["Spectrum"]


def test_profile_and_readouts_follow_the_cursor(workspace, qtbot, show, draw, fibrillation):
    trends, profile = show(TrendsPanel, fibrillation), show(ProfilePanel)
    frequency, analysis = trends.plots[1], workspace.analyser.analysis
    qtbot.mouseClick(frequency.viewport(), Qt.MouseButton.LeftButton, pos=at(frequency, 2.28))
    assert workspace.timeline.cursor_s == pytest.approx(2.28, abs=0.1)
    assert frequency.grab().toImage() == frequency.grab().toImage()  # the first paint is already right
    draw(trends), draw(profile)
    assert frequency.legend[0].text == f"{analysis.trend.frequency_hz[1]:.2f} Hz"
    np.testing.assert_array_equal(profile.plot.layer("Profile").y, analysis.profile_history[1])
    np.testing.assert_allclose(profile.plot.layer("Welch").y, analysis.welch.magnitude, rtol=1e-5)
    assert profile.plot.layer("Line model").x[0] == pytest.approx(analysis.trend.frequency_hz[1])


def test_a_pinned_result_stays_behind_the_new_one(workspace, show, draw, fibrillation):
    trends, profile = show(TrendsPanel, fibrillation), show(ProfilePanel)
    snr = trends.plots[5]
    before = snr.plot.layer("SNR").y, profile.plot.layer("Profile").y
    workspace.analyser.pin()
    workspace.document.set_values({"profile.beta": 0.5})
    draw(trends), draw(profile)
    for was, view, name in zip(before, (snr, profile), ("SNR", "Profile"), strict=True):
        np.testing.assert_array_equal(view.plot.layer("Pinned").y, was)
        assert not np.array_equal(view.plot.layer(name).y, was, equal_nan=True)
    workspace.analyser.pin(False)
    assert not draw(trends).plots[5].plot.layer("Pinned")


def test_the_wheel_scrolls_and_zooms_about_the_pointer(workspace, show, fibrillation):
    panel, timeline = show(SpectrogramPanel, fibrillation), workspace.timeline

    def turn(notches, modifier):
        turn_wheel(panel, QPointF(panel.x_px(6), 50), notches, modifier)

    timeline.set_span(0, 10)
    turn(-1, Qt.KeyboardModifier.NoModifier)
    assert timeline.span_s == pytest.approx((1, 11))
    turn(1, Qt.KeyboardModifier.ControlModifier)
    assert panel.x_range == timeline.span_s == pytest.approx((2, 10))


@pytest.mark.parametrize("build", [SpectrogramPanel, TrendsPanel, OverviewPanel])
def test_a_step_of_scrolling_shows_what_a_fresh_panel_would(workspace, show, draw, fibrillation, build):
    panel = show(build, fibrillation)
    for by_s in (0.2, 0.2, 6, 0.2):
        workspace.timeline.scroll(by_s)
        assert draw(panel).grab().toImage() == show(build).grab().toImage()


def test_the_overview_marks_what_is_not_analysed_and_a_click_goes_there(workspace, qtbot, show, draw, fibrillation):
    overview = show(OverviewPanel, fibrillation)
    workspace.timeline.set_span(0, 4)
    qtbot.mouseClick(overview.viewport(), Qt.MouseButton.LeftButton, pos=at(overview, 22))
    assert workspace.timeline.span_s == pytest.approx((20, 24), abs=0.1)
    workspace.analyser.adopt(av.analyze(fibrillation, end_s=15))
    workspace.analyser.stop()
    draw(overview)
    assert reasons_at(overview, 22) == ["not analysed yet"]


@pytest.fixture
def week(workspace, fibrillation):
    """Seven days of loud noise, but for three seconds of flutter at 5 Hz."""
    recording = replace(fibrillation, n_samples=WEEK_S * 250, truth=None)
    time_s = np.arange(WEEK_S) + 0.5
    valid = (time_s > EVENT_S) & (time_s < EVENT_S + 3)
    values = {field.name: np.where(valid, 5.0, 9.0) for field in fields(Trend)}
    trend = Trend(**values | {"time_s": time_s, "valid": valid, "reason": np.where(valid, Reason.VALID, Reason.NOISE)})
    magnitude_uv = np.where(valid[:, None], np.float32(40) * (np.arange(8) == 2), np.float32(500))
    analysis = replace(
        av.analyze(fibrillation), recording=recording, end_s=recording.duration_s, trend=trend,
        spectrogram=Spectrogram(time_s, np.geomspace(2.5, 25, 8), magnitude_uv), frame_edges_s=np.arange(WEEK_S + 1.0),
        episodes=(Episode(EVENT_S, EVENT_S + 3, "flutter", 5.0, ""),), assessable=valid,
    )  # fmt: skip
    workspace.document.open(recording)
    workspace.analyser.adopt(analysis)


def test_three_seconds_show_at_every_zoom_of_a_week(workspace, show, draw, week):
    spectrogram, overview = show(SpectrogramPanel), show(OverviewPanel)
    for width_s in (WEEK_S, 86_400, 3600, 60, 1):
        workspace.timeline.set_span(EVENT_S + 1.5 - width_s / 2, EVENT_S + 1.5 + width_s / 2)
        track, shares = draw(spectrogram).plot.layer(TRACK), spectrogram.plot.layer("STFT").values
        assert len(shares) <= 2.3 * spectrogram.width()
        assert (shares.argmax(axis=1) == 2).any()
        np.testing.assert_allclose(np.setdiff1d(shares, (0, 40)), 500, rtol=1e-5)
        assert set(track.y[np.isfinite(track.y)]) == {5}
        assert np.abs(track.x[np.isfinite(track.y)] - EVENT_S).max() <= 3 + width_s / 150
    x = round(overview.x_px(EVENT_S))
    workspace.timeline.set_span(0, 10)
    image = overview.grab().toImage()
    assert theme.current().flutter in [
        image.pixelColor(x + dx, round(overview.area.top()) + 2).name() for dx in (-1, 0, 1)
    ]
    assert overview.tip_at(EVENT_S + 1).startswith("Flutter: 300/min")
