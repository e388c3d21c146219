"""Whatever comes in gives a clear message or a marked gap, never a crash or an invented number."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.results.tables import Reason

AF = av.simulate("af", duration_s=30, fs=200)
SAMPLES = AF.samples()[:, [1, 6]]
PRESETS = pytest.mark.parametrize("preset", ["default", "paper"])


def analyze(x, preset="default", fs=200):
    return av.analyze(av.Recording.from_array(x, fs, ["II", "V1"]), av.Parameters.preset(preset))


@PRESETS
@pytest.mark.parametrize("level", [0, 3.7, np.nan])
def test_a_flat_or_missing_recording_is_all_gap(preset, level):
    analysis = analyze(np.full((2000, 2), level), preset)
    assert (analysis.trend.reason == Reason.GAP).all()
    assert np.isnan(analysis.trend.frequency_hz).all()
    assert not analysis.summary.atrial_signal
    assert "flat or missing" in analysis.summary.warnings[0]


@PRESETS
def test_no_beats(preset):
    summary = analyze(np.random.default_rng(0).normal(0, 0.05, (4000, 2)), preset).summary
    assert (summary.n_beats, summary.atrial_signal) == (0, False)
    assert "No beats" in summary.warnings[0]


@PRESETS
@pytest.mark.parametrize("filling", [np.nan, 0.5])
def test_a_lost_stretch_is_a_gap_and_spoils_nothing_else(preset, filling):
    x = SAMPLES.copy()
    x[2000:3000] = filling
    analysis, whole = analyze(x, preset), analyze(SAMPLES, preset)
    time_s = analysis.trend.time_s
    assert (analysis.trend.reason[(time_s > 10) & (time_s < 15)] == Reason.GAP).all()
    assert np.nanmax(analysis.beats.rr_s) < 2
    assert analysis.summary.frequency_hz == pytest.approx(whole.summary.frequency_hz, abs=0.2)
    assert (np.isnan(analysis.residual.samples()[:, 1]) == (np.abs(np.arange(6000) - 2499.5) < 500)).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: analyze(SAMPLES[:590]), "too short"),
        (lambda: analyze(SAMPLES[:0]), "too short"),
        (lambda: analyze(SAMPLES, fs=40), "50 Hz or more"),
        (lambda: av.analyze(AF, start_s=40), "not within"),
        (lambda: av.analyze(AF, start_s=9, end_s=np.nan), "not within"),
        (lambda: av.analyze(AF, av.Parameters().with_values({"lead": "V9"})), "no lead V9"),
        (lambda: av.analyze(AF, av.Parameters().with_values({"beats.source": "file"})), "no annotated beats"),
        (lambda: av.analyze(AF).summarize(50, 60), "no analysed time"),
        (lambda: av.Recording.from_array(SAMPLES.T, 200, ["II", "V1"]), "samples, leads"),
        (lambda: av.Recording.from_array(SAMPLES, 0, ["II", "V1"]), "positive"),
    ],
)
def test_messages(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def any_value(declaration):
    if declaration.choices:
        return st.sampled_from(declaration.choices)
    if declaration.limits:
        return st.sampled_from([*declaration.limits, declaration.default])
    return st.booleans()


@settings(max_examples=80)
@given(
    values=st.fixed_dictionaries(
        {key: any_value(d) for key, d in DECLARATIONS.items() if key not in ("lead", "beats.source")}
    ),
    fs=st.sampled_from([50, 129.97, 200, 777]),
    seconds=st.sampled_from([3, 4.1, 11, 25]),
    scale=st.sampled_from([1e-4, 1, 1, 1e3]),
    hole=st.tuples(st.floats(0, 1), st.sampled_from([0, 0, 0.01, 0.9])),
    kind=st.sampled_from(["af", "sinus", "flutter-fixed"]),
)
def test_any_allowed_values_on_any_signal(values, fs, seconds, scale, hole, kind):
    source = av.simulate(kind, duration_s=26, fs=200).samples()[:, [1, 6]]
    x = scale * source[(np.arange(np.ceil(seconds * fs)) * 200 / fs).astype(int)]
    x[int(hole[0] * len(x)) :][: int(hole[1] * len(x)), 1] = np.nan
    values["spectrum.window_samples"] = min(values["spectrum.window_samples"], int(seconds * 50) - 1)
    analysis = av.analyze(av.Recording.from_array(x, fs, ["II", "V1"]), av.Parameters().with_values(values))
    trend = analysis.trend
    assert np.isfinite(trend.frequency_hz[trend.valid]).all()
    assert trend.valid.any() or np.isnan(analysis.summary.frequency_hz)
    assert np.isfinite(analysis.residual.samples()[:, 0]).all()
    assert np.isfinite(analysis.profile_at(1).magnitude).all()
    assert np.isfinite(analysis.welch.magnitude).all()


@pytest.mark.parametrize("fs", [199.9, 200.037])
def test_a_rate_just_off_a_round_one_does_not_drift(fs):
    x = av.simulate("af", duration_s=100, fs=200).samples()[:, [1, 6]]
    off, exact = analyze(x, fs=fs), analyze(x)
    assert off.beats.time_s * fs == pytest.approx(exact.beats.time_s * 200, abs=0.3)
    assert np.abs(off.residual.samples() - exact.residual.samples()).max() < 0.06


def test_dropped_samples_are_mended():
    x = SAMPLES.copy()
    x[::140] = np.nan
    assert analyze(x).summary.frequency_hz == pytest.approx(analyze(SAMPLES).summary.frequency_hz, abs=0.05)


def test_the_pulse_is_not_slowed_by_gaps_or_exclusions():
    sinus = av.simulate("sinus", duration_s=40, fs=200)
    x = sinus.samples()[:, [1, 6]]
    x[np.arange(len(x)) % 1000 < 300] = np.nan
    assert analyze(x).summary.ventricular_rate_bpm == pytest.approx(60 / np.diff(sinus.truth.beat_time_s).mean(), abs=3)
    assert np.isnan(av.analyze(sinus, edits=av.Edits().exclude(0, 40)).summary.ventricular_rate_bpm)


def test_a_dead_v1_is_not_preferred():
    assert analyze(SAMPLES * [1, 0], "paper").lead == "II"


@pytest.mark.parametrize("arguments", [("patient.hea",), (SAMPLES,), (AF, "paper"), (AF, {"lead": "V1"})])
def test_the_wrong_kind_of_argument(arguments):
    with pytest.raises(TypeError, match="Use "):
        av.analyze(*arguments)


def test_an_ecg_taken_for_an_atrial_signal_is_neither_cleared_nor_measured():
    summary = av.analyze(AF, av.Parameters().with_values({"cancellation.method": "none"})).summary
    assert (summary.atrial_signal, summary.rhythm, summary.main_reason) == (False, "none", "noise")
    assert "QRS" in summary.warnings[0]
