"""The default analysis against databases' own labels, and the right values for faults that were seen."""

import csv

import numpy as np
import pytest

import atrialviewer as av
from atrialviewer.analysis.results.tables import Reason


def summary_of(data, name):
    return av.analyze(av.read(data / f"{name}.hea")).summary


def test_short_ecgs_agree_with_their_labels(data):
    with (data / "resting/labels.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    found = np.array([summary_of(data, f"resting/{row['record']}").atrial_signal for row in rows])
    sinus = np.array([row["rhythm"] == "sinus" for row in rows])
    assert found[~sinus].mean() >= 0.8
    assert not found[sinus].any()


@pytest.mark.parametrize(("name", "waves_per_beat"), [("JS00005", 2), ("52", 4)])
def test_flutter_in_fixed_conduction_is_a_multiple_of_the_pulse(data, name, waves_per_beat):
    summary = summary_of(data, f"resting/{name}")
    assert summary.rhythm == "flutter"
    assert 60 * summary.frequency_hz / summary.ventricular_rate_bpm == pytest.approx(waves_per_beat, abs=0.1)


def test_t_wave_remains_do_not_capture_the_track(data):
    """The mean spectrum of this record has one atrial peak, at 7 Hz, in both leads."""
    trend = av.analyze(av.read(data / "mitdb/221.hea")).trend
    assert trend.valid.mean() > 0.4
    assert np.mean(np.abs(trend.frequency_hz[trend.valid] - 7.1) < 1.3) > 0.95


def test_a_wide_qrs_is_not_taken_for_a_p_wave(data):
    assert summary_of(data, "aftdb/n03").burden > 0.9


@pytest.mark.parametrize("name", ["mitdb/119", "cpsc2021/data_35_4"])
def test_irregular_rhythms_that_are_not_fibrillation(data, name):
    assert summary_of(data, name).burden < 0.05


def test_fibrillation_under_pacing_counts_and_has_a_note(data):
    summary = summary_of(data, "resting/93")
    assert (summary.atrial_signal, summary.rhythm, summary.burden) == (True, "fibrillation", 1)
    assert "pacing" in summary.notes[0]


def test_sinus_tachycardia_gives_a_caution_and_no_finding(data):
    healthy = av.read(data / "ptbdb/s0274lre.hea")
    summary = av.analyze(av.Recording.from_array(healthy.samples(0, 16000), 1600, healthy.leads)).summary
    assert not summary.atrial_signal
    assert "not ruled out" in summary.warnings[0]


def test_sinus_beats_between_short_episodes_are_not_valid(data):
    """From 1580 to 1585 s single P waves stand on a flat line; a run of flutter follows."""
    trend = av.analyze(av.read(data / "mitdb/222.hea"), start_s=1440, end_s=1710).trend
    assert not trend.valid[(trend.time_s > 1580) & (trend.time_s < 1584.5)].any()
    assert trend.valid[trend.time_s > 1610].mean() > 0.8


def test_fine_fibrillation_buried_in_noise_is_not_cleared(data):
    recording, noise = av.read(data / "mitdb/221.hea"), av.read(data / "nstdb/ma.hea")
    x = recording.samples(0, 72_000) + noise.samples(0, 72_000)
    trend = av.analyze(av.Recording.from_array(x, recording.fs, recording.leads)).trend
    assert np.mean(trend.reason == Reason.NO_ATRIAL_SIGNAL) < 0.25


def test_leads_that_disagree_give_a_caution_and_no_flutter(data):
    analysis = av.analyze(av.read(data / "aftdb/n02.hea"), start_s=0, end_s=60)
    assert "do not agree" in " ".join(analysis.summary.warnings)
    assert av.analyze(analysis.recording, start_s=10, end_s=40).summary.rhythm == "fibrillation"


def test_the_residual_does_not_pass_for_its_file(data):
    assert av.analyze(av.read(data / "aftdb/n02.hea")).residual.path is None
