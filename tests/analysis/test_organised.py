"""Flutter and atrial tachycardia: the wave, its conduction and its mean cycle, against what was put in."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.analysis.pipeline import Pipeline
from atrialviewer.analysis.results.conduction import NOT_CONDUCTED, conducted_from, conduction_of
from atrialviewer.engine.simulation import waves
from atrialviewer.recording import STANDARD_LEADS

FS = 200
TIME_S = np.arange(10 * FS) / FS
UNSEEING = {"cancellation.flutter_likeness": 1}


def parameters(values, preset="default"):
    return av.Parameters.preset(preset).with_values(values)


def ecg_of(atrial_mv, beat_s, leads=STANDARD_LEADS):
    ventricles_mv = sum(waves.draw_beat(TIME_S - at_s, waves.NORMAL_BEAT, np.diff(beat_s).mean()) for at_s in beat_s)
    noise_mv = np.random.default_rng(0).normal(0, 0.006, atrial_mv.shape)
    twelve_mv = (atrial_mv + ventricles_mv + noise_mv) @ waves.TWELVE_LEADS
    return av.Recording.from_array(twelve_mv[:, [STANDARD_LEADS.index(lead) for lead in leads]], FS, leads)


def tachycardia_at(frequency_hz):
    return waves.tachycardia_waves(TIME_S * frequency_hz / waves.TACHYCARDIA_HZ)


def likeness(wave, true_mv, fs):
    """Each lead's correlation with one cycle of the truth, at the best common shift."""
    time_s = np.arange(len(true_mv)) / fs
    cycle_mv = np.column_stack([np.interp(1 + wave.time_s, time_s, lead) for lead in true_mv.T])
    shifted = max((np.roll(cycle_mv, shift, 0) for shift in range(len(cycle_mv))), key=lambda x: (x * wave.mv).sum())
    return np.array([np.corrcoef(*pair)[0, 1] for pair in zip(shifted.T, wave.mv.T, strict=True)])


@pytest.mark.parametrize(
    ("kind", "frequency_hz", "conduction", "description"),
    [
        ("flutter-2to1", 4.7, "2:1", "Negative in II, III and aVF; positive in V1"),
        ("flutter-fixed", 4.7, "4:1", "positive in V1"),
        ("flutter", 4.7, "variable", "positive in V1"),
        ("atrial-tachycardia", 2.7, "2:1", "Negative in II, III and aVF; positive in V1"),
    ],
)
def test_the_wave_is_found_and_kept_whole(kind, frequency_hz, conduction, description):
    recording = av.simulate(kind, duration_s=10, fs=FS)
    analysis, true_mv = av.analyze(recording), recording.truth.atrial.samples()
    assert analysis.summary.rhythm == "flutter"
    np.testing.assert_allclose(analysis.trend.frequency_hz, frequency_hz, rtol=0.01)
    np.testing.assert_allclose(np.diff(analysis.wave_s), 1 / frequency_hz, rtol=0.04)
    assert len(analysis.wave_s) == pytest.approx(10 * frequency_hz, abs=1)
    assert conduction_of(analysis, 0, 10) == conduction
    wave = analysis.atrial_wave()
    assert wave.organised and wave.cycle_s == pytest.approx(1 / frequency_hz, rel=0.01)
    assert np.median(likeness(wave, true_mv, FS)) > 0.95
    assert wave.mv[:, 1].std() == pytest.approx(true_mv[:, 1].std(), rel=0.15)
    assert description in wave.description


@pytest.mark.parametrize("kind", ["sinus", "tremor", "af"])
def test_other_rhythms_have_no_repeating_wave(kind):
    analysis = av.analyze(av.simulate(kind, duration_s=30, fs=FS))
    assert not len(analysis.wave_s)
    assert conduction_of(analysis, 0, 30) == ""
    assert (conducted_from(analysis) == NOT_CONDUCTED).all()


@pytest.mark.parametrize("rr_s", [0.36, 0.42, 0.5])
@pytest.mark.parametrize("p_size", [0, 1])
def test_a_tachycardia_conducted_one_to_one_is_not_flutter(rr_s, p_size):
    beat_s = np.arange(0.2, 10, rr_s)
    p_waves_mv = sum(waves.draw_beat(TIME_S - at_s, waves.P_WAVE) for at_s in beat_s)
    assert not len(av.analyze(ecg_of(p_size * p_waves_mv, beat_s)).wave_s)


def test_one_lead_shows_a_rhythm_of_132_a_minute_in_the_spectrogram_and_the_profile():
    analysis = av.analyze(ecg_of(tachycardia_at(2.2), np.arange(1, 22, 3) / 2.2 + 0.18, ["II"]))
    assert analysis.summary.frequency_hz == pytest.approx(2.2, rel=0.01)
    assert analysis.spectrogram.frequency_hz[0] < 1.8
    np.testing.assert_allclose(analysis.profile_at(5).line_frequency_hz[:3], [2.2, 4.4, 6.6], rtol=0.03)
    assert conduction_of(analysis, 0, 10) == "3:1"


def test_wenckebach_beats_are_linked_to_their_own_waves():
    wave = np.flatnonzero(np.arange(25) % 3 != 0)  # 3:2
    delay_s = np.where(wave % 3 == 1, 0.17, 0.26)
    analysis = av.analyze(ecg_of(tachycardia_at(2.5), wave / 2.5 + delay_s))
    assert conduction_of(analysis, 0, 10) == "variable"
    linked = conducted_from(analysis) != NOT_CONDUCTED
    assert linked.sum() >= len(wave) - 1
    np.testing.assert_allclose(analysis.wave_s[conducted_from(analysis)[linked]], wave[linked] / 2.5, atol=0.03)


def test_in_complete_block_no_beat_is_linked():
    analysis = av.analyze(ecg_of(waves.flutter_waves(TIME_S), np.arange(0.5, 10, 1.33)))
    assert len(analysis.wave_s) == pytest.approx(47, abs=1)
    assert conduction_of(analysis, 0, 10) == "variable"
    assert (conducted_from(analysis) == NOT_CONDUCTED).all()


def test_waves_are_marked_once_each_across_stretches_and_blocks():
    analysis = av.analyze(av.simulate("flutter-2to1", duration_s=143, fs=100))
    np.testing.assert_allclose(np.diff(analysis.wave_s), 1 / 4.7, atol=0.02)
    assert analysis.wave_s[0] < 0.25 and analysis.wave_s[-1] > 142.7


def test_a_lead_that_has_no_say_keeps_its_wave():
    recording = av.simulate("flutter-fixed", duration_s=10, fs=FS)
    wave = av.analyze(recording, edits=av.Edits().exclude_lead("II")).atrial_wave()
    assert likeness(wave, recording.truth.atrial.samples(), FS)[1] > 0.95


def test_the_readers_rate_keeps_a_wave_without_evidence_and_their_no_drops_one():
    recording = av.simulate("flutter-2to1", duration_s=20, fs=FS)
    assert not len(av.analyze(recording, parameters(UNSEEING)).wave_s)
    told = av.analyze(recording, parameters(UNSEEING), edits=av.Edits().set_rhythm(4, 16, "flutter", 4.6))
    assert told.wave_s[[0, -1]] == pytest.approx([4, 16], abs=0.22)
    np.testing.assert_allclose(np.diff(told.wave_s), 1 / 4.7, atol=0.01)
    for rhythm in "none", "fibrillation":
        wave_s = av.analyze(recording, edits=av.Edits().set_rhythm(4, 16, rhythm)).wave_s
        assert len(wave_s) == pytest.approx(8 * 4.7, abs=2) and not ((wave_s > 4) & (wave_s < 16)).any()


@pytest.mark.parametrize("method", ["ridge", "profile", "adaptive"])
@pytest.mark.parametrize("weak_hz", [2.3, 8.6])
def test_every_tracker_is_held_near_the_readers_rate(method, weak_hz):
    time_s = np.arange(2000) / 50
    x = 0.1 * np.sin(2 * np.pi * 5.5 * time_s) + 0.03 * np.sin(2 * np.pi * weak_hz * time_s)
    values = parameters({"cancellation.method": "none", "tracking.method": method})
    edits = av.Edits().set_rhythm(20, 40, "fibrillation", 1.06 * weak_hz)
    trend = av.analyze(av.Recording.from_array(x, 50, ["V1"]), values, edits=edits).trend
    np.testing.assert_allclose(trend.frequency_hz[trend.time_s < 18], 5.5, atol=0.15)
    np.testing.assert_allclose(trend.frequency_hz[trend.time_s > 20], weak_hz, atol=0.05)


def test_a_label_reruns_only_the_block_that_it_touches():
    pipeline = Pipeline(av.simulate("case-a", duration_s=270, fs=100))
    pipeline.run(av.Parameters())
    before = pipeline.runs["cancellation part"]
    pipeline.run(av.Parameters(), av.Edits().set_rhythm(120, 150, "flutter", 6))
    assert (before, pipeline.runs["cancellation part"]) == (3, 4)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(start_s=st.floats(-2, 11), length_s=st.floats(0.01, 12), frequency_hz=st.none() | st.floats(1.5, 15))
def test_any_flutter_label_gives_a_finite_residual_and_ordered_waves(start_s, length_s, frequency_hz):
    edits = av.Edits().set_rhythm(start_s, start_s + length_s, "flutter", frequency_hz)
    analysis = av.analyze(av.simulate("sinus", duration_s=10, fs=100), edits=edits)
    assert np.abs(analysis.atrial_mv).max() < 1
    assert (np.diff(analysis.wave_s) > 0).all()
    assert conducted_from(analysis).max() < max(len(analysis.wave_s), 1)
    analysis.atrial_wave()


def test_fibrillation_is_averaged_along_its_phase():
    recording = av.simulate("case-a", duration_s=30, fs=FS)
    analysis = av.analyze(recording)
    wave = analysis.atrial_wave(5, 25)
    assert wave.description == ""
    assert not wave.organised and wave.n_cycles == pytest.approx(120, abs=8)
    assert wave.cycle_s == pytest.approx(1 / 6, rel=0.02)
    harmonics = np.abs(np.fft.rfft(wave.mv[:, 0]))[1:4]
    np.testing.assert_allclose(harmonics / harmonics[0], [1, 1 / 2, 1 / 3], atol=0.07)  # a sawtooth's
    assert av.analyze(av.simulate("sinus", duration_s=10, fs=FS)).atrial_wave() is None


@pytest.mark.parametrize(
    ("name", "per_minute", "conduction"),
    [("chapman/JS00052", 191, "variable"), ("ptbxl500/00020_hr", 280, "2:1"), ("chapman/JS00455", 217, "2:1")],
)
def test_real_flutter(data, name, per_minute, conduction):
    """The rates follow from the RR intervals: five cycles in each pair, or two in each."""
    analysis = av.analyze(av.read(data / "twelve_lead" / f"{name}.hea"))
    assert analysis.summary.rhythm == "flutter"
    assert 60 * analysis.summary.frequency_hz == pytest.approx(per_minute, rel=0.02)
    assert conduction_of(analysis, 0, 10) == conduction


def test_a_slider_that_spares_the_search_gives_what_a_fresh_analysis_does():
    pipeline = Pipeline(av.simulate("flutter", duration_s=20, fs=250))
    for values in ({}, {"cancellation.onset_ms": 100}, {"cancellation.flutter_likeness": 1}):
        parameters = av.Parameters().with_values(values)
        again, fresh = pipeline.run(parameters), av.analyze(av.simulate("flutter", duration_s=20, fs=250), parameters)
        np.testing.assert_array_equal(again.wave_s, fresh.wave_s)
        np.testing.assert_array_equal(again.atrial_mv, fresh.atrial_mv)
