"""The chain as a whole, against what the simulator put in."""

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.engine.filtering import bandpass
from atrialviewer.engine.simulation.models import line_model_signal

BARE = av.Parameters().with_values({"cancellation.method": "none"})


@pytest.fixture(scope="module")
def af():
    return av.simulate("af", fs=250)


def error_uv(recording, **values):
    parameters = av.Parameters().with_values({f"cancellation.{name}": value for name, value in values.items()})
    error_mv = av.analyze(recording, parameters).residual.samples() - recording.truth.atrial.samples()
    return 1000 * bandpass(error_mv, recording.fs, 2.5, 24).std()


@pytest.mark.parametrize("tracker", ["ridge", "profile", "adaptive"])
def test_every_tracker_follows_the_true_frequency(af, tracker):
    analysis = av.analyze(af, av.Parameters().with_values({"tracking.method": tracker}))
    trend = analysis.trend
    assert trend.valid.mean() > 0.85
    assert np.sqrt(np.mean((trend.frequency_hz - af.truth.frequency_hz(trend.time_s))[trend.valid] ** 2)) < 0.3
    assert [(episode.start_s, episode.end_s, episode.rhythm) for episode in analysis.episodes] == [
        (0, 60, "fibrillation")
    ]


def test_beats_and_amplitude_are_the_simulated_ones(af):
    analysis = av.analyze(af)
    true_s = af.truth.beat_time_s[(af.truth.beat_time_s > 0.2) & (af.truth.beat_time_s < 59.8)]
    assert np.abs(analysis.beats.time_s[:, None] - true_s).min(axis=0).max() < 0.04
    true_uv = 1000 * af.truth.atrial.samples()[:, af.leads.index(analysis.lead)].std()
    assert analysis.summary.effective_amplitude_uv == pytest.approx(true_uv, rel=0.12)


@pytest.mark.parametrize(("fs", "leads"), [(128, [6]), (200, [1, 6]), (500, slice(None))])
def test_wiener_beats_averaging_at_any_rate_and_number_of_leads(fs, leads):
    full = av.simulate("af", duration_s=40, fs=fs, snr_db=30, seed=3)
    recording = av.Recording.from_array(full.samples()[:, leads], fs, np.array(full.leads)[leads])
    true_mv = full.truth.atrial.samples()[:, leads]
    errors = {}
    for method in ("wiener", "spatiotemporal", "average"):
        residual = av.analyze(recording, av.Parameters().with_values({"cancellation.method": method})).residual
        assert (residual.fs, residual.leads, residual.n_samples) == (fs, recording.leads, recording.n_samples)
        errors[method] = bandpass(residual.samples() - true_mv, fs, 2.5, 24).std()
    assert errors["wiener"] < 0.9 * errors["average"]
    assert errors["spatiotemporal"] < 1.15 * errors["average"]


@pytest.mark.parametrize("duration_s", [10, 60])
def test_sinus_rhythm_gives_no_number(duration_s):
    summary = av.analyze(av.simulate("sinus", duration_s=duration_s, fs=250)).summary
    assert (summary.atrial_signal, summary.rhythm, summary.burden) == (False, "none", 0)
    assert np.isnan([summary.frequency_hz, summary.amplitude_uv, summary.decay]).all()


@pytest.mark.parametrize("kind", ["flutter", "flutter-fixed"])
@pytest.mark.parametrize("duration_s", [10, 40])
def test_flutter_is_found_and_kept(kind, duration_s):
    recording = av.simulate(kind, duration_s=duration_s, fs=250)
    summary = av.analyze(recording).summary
    assert summary.rhythm == "flutter"
    assert summary.frequency_hz == pytest.approx(recording.truth.frequency_hz(np.array([5.0]))[0], abs=0.15)
    assert error_uv(recording) < 0.6 * error_uv(recording, keep_flutter=False)


def test_a_paroxysm_starts_and_ends_on_time():
    analysis = av.analyze(av.simulate("paroxysmal", duration_s=200, fs=128))
    (episode,) = analysis.episodes
    assert (episode.start_s, episode.end_s) == pytest.approx((40, 160), abs=4)
    assert analysis.summary.burden == pytest.approx(0.6, abs=0.03)
    assert not analysis.summarize(0, 30).atrial_signal
    assert analysis.summarize(60, 90).burden == 1


@pytest.mark.parametrize("frequency_hz", [3.2, 3.6, 4.5])
def test_a_slow_sharp_rhythm_is_not_taken_for_its_harmonic(frequency_hz):
    x = line_model_signal(np.arange(3000) / 50, frequency_hz, 0.3, 0.1) + np.random.default_rng(0).normal(0, 0.02, 3000)
    assert av.analyze(av.Recording.from_array(x, 50, ["V1"]), BARE).summary.frequency_hz == pytest.approx(
        frequency_hz, abs=0.1
    )


def test_the_ridge_holds_against_a_sloping_background():
    rng, time_s = np.random.default_rng(1), np.arange(6000) / 50
    x = 0.015 * np.sin(2 * np.pi * 7 * time_s) + 0.02 * np.cumsum(rng.normal(size=6000))
    trend = av.analyze(av.Recording.from_array(x, 50, ["V1"]), BARE).trend
    assert np.mean(np.abs(trend.frequency_hz - 7) < 0.5) > 0.9


@pytest.mark.parametrize("seed", range(5))
def test_white_noise_is_no_atrial_signal(seed):
    x = np.random.default_rng(seed).normal(0, 0.05, 3000)
    assert not av.analyze(av.Recording.from_array(x, 50, ["V1"]), BARE).summary.atrial_signal


def test_above_ten_hertz_there_is_no_decay():
    x = line_model_signal(np.arange(3000) / 50, 10.8, 1.0, 0.1)
    summary = av.analyze(av.Recording.from_array(x, 50, ["V1"]), BARE).summary
    assert summary.frequency_hz == pytest.approx(10.8, abs=0.1)
    assert np.isnan([summary.decay, summary.amplitude_uv]).all()


def test_a_burst_of_noise_is_marked(af):
    x = af.samples()
    x[5000:6000] += np.random.default_rng(0).normal(0, 0.6, (1000, 12))
    trend = av.analyze(av.Recording.from_array(x, af.fs, af.leads)).trend
    assert not trend.valid[(trend.time_s > 20.5) & (trend.time_s < 23.5)].any()
    assert trend.valid[trend.time_s > 30].mean() > 0.8


def test_auto_avoids_a_dead_and_a_noisy_lead(af):
    x = af.samples()[:, [1, 6, 7]]
    x[:, 1] = 0
    x[:, 2] += np.random.default_rng(0).normal(0, 0.4, len(x))
    analysis = av.analyze(av.Recording.from_array(x, af.fs, ["II", "V1", "V2"]))
    assert analysis.lead == "II"
    assert [row.frequency_hz > 0 for row in analysis.lead_table] == [True, False, False]


def test_a_span_keeps_the_recordings_times(af):
    analysis = av.analyze(af, start_s=20, end_s=40)
    assert 20 < analysis.trend.time_s[0] < analysis.trend.time_s[-1] < 40
    assert (np.isfinite(analysis.residual.samples()[:, 0]) == (np.abs(np.arange(15000) - 7499.5) < 2500)).all()


def test_the_mains_notch_removes_hum(af):
    hum = 0.2 * np.sin(2 * np.pi * 60 * np.arange(af.n_samples) / af.fs)[:, None]
    recording = av.Recording.from_array(af.samples() + hum, af.fs, af.leads)
    residual = av.analyze(recording, av.Parameters().with_values({"filter.mains": "60"})).residual.samples()
    assert abs(np.mean(residual[:, 6] * hum[:, 0])) < 0.01 * np.mean(hum**2)


def test_rare_beats_are_marked(af):
    analysis = av.analyze(af)
    rare_s = analysis.beats.time_s[analysis.beats.rare]
    assert len(rare_s) == sum(known.count for known in analysis.classes[1:]) > 0
    assert (
        analysis.trend.reason[np.abs(analysis.trend.time_s[:, None] - rare_s).argmin(axis=0)] == Reason.RARE_BEAT
    ).all()


def test_noise_does_not_pass_for_amplitude_or_harmonics():
    x = line_model_signal(np.arange(3000) / 50, 5.5, 1.2, 0.1)
    at_0_db = x + np.random.default_rng(0).normal(0, x.std(), (10, len(x)))
    summaries = [av.analyze(av.Recording.from_array(noisy, 50, ["V1"]), BARE).summary for noisy in at_0_db]
    assert np.mean([found.amplitude_uv for found in summaries]) == pytest.approx(1000 * np.abs(x).max(), rel=0.1)
    assert np.mean([found.decay for found in summaries]) == pytest.approx(1.2, abs=0.1)


def test_a_qrs_cut_off_by_the_end_leaves_no_spike(af):
    end = round(af.truth.beat_time_s[20] * af.fs)
    residual = av.analyze(av.Recording.from_array(af.samples(0, end), af.fs, af.leads)).residual.samples()
    assert np.abs(residual[-25:]).max() < 0.35 * np.abs(af.samples(end - 25, end)).max()


def test_the_ridge_follows_a_true_jump_there_and_back():
    time_s = np.arange(6000) / 50
    true_hz = np.where(np.abs(time_s - 60) < 5, 8.0, 4.6)
    x = 0.1 * np.sin(2 * np.pi * np.cumsum(true_hz) / 50) + np.random.default_rng(0).normal(0, 0.05, 6000)
    trend = av.analyze(av.Recording.from_array(x, 50, ["V1"]), BARE).trend
    assert (np.abs(trend.frequency_hz - np.interp(trend.time_s, time_s, true_hz)) > 0.2).sum() <= 2


def test_the_ridge_holds_at_minus_ten_decibels():
    errors_hz = []
    for seed in range(20):
        recording = av.simulate("bessel-harmonic", snr_db=-10, seed=seed)
        trend = av.analyze(recording, BARE).trend
        errors_hz.append(np.sqrt(np.mean((trend.frequency_hz - recording.truth.frequency_hz(trend.time_s)) ** 2)))
    assert np.mean(errors_hz) < 0.5
