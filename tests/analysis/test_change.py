import csv
import math
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.results.findings import findings_of
from atrialviewer.analysis.results.intervals import intervals


@pytest.fixture(scope="module")
def before():
    return av.analyze(av.simulate("case-a", duration_s=30, fs=250))


def replayed(analysis, speed=1.0, gain=1.0, leads=None, **values):
    recording = analysis.recording
    played = av.Recording.from_array(gain * recording.samples(), speed * recording.fs, leads or recording.leads)
    return av.analyze(played, av.Parameters().with_values(values))


def test_a_slower_and_larger_copy_differs_by_what_was_done_to_it(before):
    change = av.compare(before, replayed(before, speed=0.8, gain=2))
    assert change.frequency_hz.value == pytest.approx(-0.2 * before.summary.frequency_hz, abs=0.1)
    assert change.amplitude_uv.value == pytest.approx(before.summary.amplitude_uv, rel=0.15)
    assert change.frequency_hz.high < 0 < change.amplitude_uv.low
    assert "slower by" in change.text() and "larger by" in change.text()
    assert not change.decay.differs


def test_both_sides_are_brought_to_one_lead_and_one_set_of_parameters(before):
    other = next(lead for lead in before.recording.leads if lead != before.lead)
    change = av.compare(before, replayed(before, lead=other, **{"cancellation.method": "average"}))
    assert (change.frequency_hz.value, change.amplitude_uv.value, change.decay.value) == (0, 0, 0)
    assert not change.frequency_hz.differs
    assert "cancellation.method" in change.text()


def test_without_a_shared_lead_only_the_rate_is_compared(before):
    change = av.compare(before, replayed(before, leads=["a", "b", "c"]))
    assert math.isfinite(change.frequency_hz.low) and math.isnan(change.amplitude_uv.value)
    assert "only the rate" in change.text()


def test_results_of_the_first_release_are_measured_again(before):
    old = replace(before.summary, amplitude_uv=0.9 * before.summary.amplitude_uv, frequency_low_hz=math.nan)
    change = av.compare(replace(before, summary=old), before)
    assert change.amplitude_uv.value == 0 and "this release" in change.text()


def test_sinus_rhythm_has_no_atrial_change(before):
    change = av.compare(before, av.analyze(av.simulate("sinus", duration_s=10, fs=250)))
    assert math.isnan(change.frequency_hz.value) and not change.frequency_hz.differs
    assert "No fibrillation or flutter" in change.text()


def test_a_shorter_stretch_has_a_wider_interval(before):
    whole, part = before.summary, before.summarize(5, 10)
    assert whole.frequency_low_hz < whole.frequency_hz < whole.frequency_high_hz
    assert part.amplitude_high_uv / part.amplitude_low_uv > whole.amplitude_high_uv / whole.amplitude_low_uv


def test_a_rate_that_drifts_for_hours_has_the_interval_of_its_blocks(before):
    frequency_hz = np.repeat([5.0, 5.5, 6, 6.5, 7], 1000)
    steady = {name: np.ones(5000) for name in ("time_s", "amplitude_uv", "decay", "concentration")}
    trend = replace(before.trend, frequency_hz=frequency_hz, **steady)
    ends = intervals(replace(before.summary, frequency_hz=6, valid_s=5000), trend, np.ones(5000, bool))
    assert ends["frequency_high_hz"] == pytest.approx(6 + 2.776 * np.std([5, 5.5, 6, 6.5, 7], ddof=1) / 5**0.5)


def test_the_ventricles_are_measured_within_episodes_and_outside():
    analysis = av.analyze(av.simulate("paroxysmal", duration_s=160, fs=200))
    beat_s, truth = analysis.recording.truth.beat_time_s, analysis.recording.truth
    rr_s, in_af = np.diff(beat_s), np.isfinite(truth.frequency_hz(beat_s[1:]))
    summary, measures = analysis.summary, av.measure(analysis)
    assert summary.ventricular_rate_in_episodes_bpm == pytest.approx(60 / rr_s[in_af].mean(), rel=0.03)
    assert summary.ventricular_rate_outside_bpm == pytest.approx(60 / rr_s[~in_af].mean(), rel=0.03)
    assert measures.rr_sd_ms == pytest.approx(1000 * rr_s[in_af].std(), rel=0.1)
    assert measures.leads[analysis.lead].dominant_frequency_hz == pytest.approx(summary.frequency_hz, abs=0.4)
    assert "in episodes" in findings_of(analysis).text()


def test_the_trend_has_a_rate_to_average_and_the_time_of_day(before, tmp_path):
    recording = replace(before.recording, start_time=datetime(2001, 2, 3, 23, 59, 50))
    analysis = av.analyze(recording, edits=av.Edits().exclude(10, 20))
    av.save_results(analysis, tmp_path, clock=True)
    rows = list(csv.DictReader((tmp_path / "trend.csv").read_text().splitlines()))
    assert [bool(row["valid_frequency_hz"]) for row in rows] == analysis.trend.valid.tolist()
    assert rows[-1]["clock_time"] == f"00:00:{analysis.trend.time_s[-1] - 10:06.3f}"
    with pytest.raises(ValueError, match="when it starts"):
        av.save_results(before, tmp_path, clock=True)


def test_the_hours_of_a_long_analysis_do_not_outlive_it(before, tmp_path):
    signal = av.simulate("bessel", duration_s=3700)
    av.save_results(av.analyze(signal, av.Parameters().with_values({"cancellation.method": "none"})), tmp_path)
    hours = csv.DictReader((tmp_path / "hours.csv").read_text().splitlines())
    assert [hour["end_s"] for hour in hours] == ["3600", "3700"]
    av.save_results(before, tmp_path)
    assert not (tmp_path / "hours.csv").exists()


def test_real_halves_seldom_differ_unless_one_is_slowed(data):
    differs = []
    for header in sorted((data / "aftdb").glob("*.hea")):
        recording = av.read(header)
        first, second = np.array_split(recording.samples(), 2)
        before, after, slowed = (
            av.analyze(av.Recording.from_array(half, speed * recording.fs, recording.leads))
            for half, speed in ((first, 1), (second, 1), (second, 0.88))
        )
        same, slow = av.compare(before, after).frequency_hz, av.compare(before, slowed).frequency_hz
        differs.append([same.differs, slow.high < 0])
    unchanged, slower = np.mean(differs, axis=0)
    assert unchanged <= 0.15 and slower >= 0.8
