"""The profile, Welch's curve and the waterfall show what is there at the moment that they name."""

import re

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.engine.atrial.distributions import peak_width
from atrialviewer.plots.profile import profile_plot
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.ticks import linear_ticks
from atrialviewer.plots.waterfall import harmonics_plot, moments_plot, waterfall_plot


@pytest.fixture(scope="module")
def scene():
    """Waves at 4 Hz, then none, then at 6.5 Hz with a harmonic half as high."""
    time_s = np.arange(200 * 100) / 100
    slow, fast = np.sin(2 * np.pi * 4 * time_s), np.sin(2 * np.pi * 6.5 * time_s) + np.sin(2 * np.pi * 13 * time_s) / 2
    millivolts = 0.1 * np.select([time_s < 40, time_s > 60], [slow, fast]) + np.random.default_rng(1).normal(
        0, 0.003, 20_000
    )
    parameters = av.Parameters().with_values({"cancellation.method": "none"})
    edits = av.Edits().set_rhythm(0, 200, "fibrillation").set_rhythm(40, 60, "none")
    return Scene(av.analyze(av.Recording.from_array(millivolts, 100, ["V1"]), parameters, edits=edits), 0, 200)


@pytest.mark.parametrize(("time_s", "true_hz"), [(37, 4), (63, 6.5)])
def test_both_curves_peak_at_the_frequency_of_the_moment(scene, time_s, true_hz):
    plot = profile_plot(scene, time_s)
    for curve in plot.layer("Profile"), plot.layer("Welch"):
        assert curve.x[curve.y.argmax()] == pytest.approx(true_hz, rel=0.02)
    before_s, after_s = map(int, re.findall(r"\d+", plot.layer("Welch").detail))
    assert (time_s - before_s, time_s + after_s) == pytest.approx({37: (0, 40), 63: (60, 120)}[time_s], abs=1)


def test_between_episodes_there_is_no_profile(scene):
    assert [layer.name for layer in profile_plot(scene, 50).layers] == ["Spectrum"]


def test_the_waterfall_shows_the_harmonic_where_there_is_one(scene):
    image = waterfall_plot(scene, []).layer("Profile")
    first, second = (image.values[:, abs(image.y - multiple).argmin()] for multiple in (1, 2))
    early, between, late = np.searchsorted(image.x, (3, 50, 190))
    assert second[early] / first[early] < 0.2 and np.isnan(first[between])
    assert second[late] / first[late] == pytest.approx(0.5, abs=0.05)
    trend = scene.analysis.trend
    assert harmonics_plot(scene).layer("2nd").y[late] == pytest.approx(
        trend.profile_peak[late] / np.exp(trend.decay[late])
    )
    assert [layer.key_text for layer in moments_plot(scene, [3, 50, 190]).keyed_layers] == [
        "0:03, 4.0 Hz",
        "3:10, 6.5 Hz",
    ]


def test_a_gaussian_peak_is_2_355_sigma_wide():
    frequency_hz = np.arange(0, 25, 0.1)
    power = np.exp(-0.5 * ((frequency_hz - 6) / np.array([[0.3], [1.0], [3.0], [1.0]])) ** 2)
    widths_hz = peak_width(power, frequency_hz, np.array([6, 6, 6, np.nan]))
    assert widths_hz == pytest.approx([0.3 * 2.355, 2.355, 3 * 2.355, np.nan], rel=0.005, nan_ok=True)


def test_an_axis_has_one_number_of_decimals():
    assert [text for _, text in linear_ticks(2.7, 3.3, 4)] == ["2.8", "3.0", "3.2"]
