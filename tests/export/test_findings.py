import math
import re
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import atrialviewer as av
from atrialviewer.analysis.results.findings import Verdict, duration_text, findings, findings_of, percent_text


@pytest.fixture(scope="module")
def summary(analysis):
    return replace(
        analysis.summary, lead="V1", atrial_signal=True, rhythm="fibrillation", frequency_hz=6.1, frequency_sd_hz=0.3,
        amplitude_uv=58.2, decay=1.1, start_s=0, end_s=60, valid_s=54, valid_fraction=0.9, main_reason="noise",
        burden=1.0, ventricular_rate_bpm=88.4, ventricular_residue=1.0, warnings=(), probability=0.996,
        frequency_low_hz=5.7, frequency_high_hz=6.5, amplitude_low_uv=47.5, amplitude_high_uv=71.3, decay_low=0.75,
        decay_high=1.45, ventricular_rate_outside_bpm=math.nan,
    )  # fmt: skip


def rows(summary, calibrated=True, **changes):
    return {row.label: row.value for row in findings(replace(summary, **changes), calibrated=calibrated).rows}


def test_fibrillation_in_clinical_units(summary):
    assert findings(summary, calibrated=True).headline == "Atrial fibrillation"
    assert rows(summary) == {
        "Atrial rate": "366/min (342 to 390)",
        "Frequency": "6.1 Hz (5.7 to 6.5)",
        "Cycle length": "164 ms (153 to 176)",
        "Rate variation": "±18/min",
        "Peak amplitude": "58 µV (47 to 72)",
        "Harmonic decay": "1.1 (0.7 to 1.5)",
        "Organisation": "high or moderate, by wave shape",
        "Ventricular rate": "88/min",
        "Burden": "100%",
        "Probability": "over 99% for AF or flutter",
        "Reliability": "good (90% of the time valid)",
    }


def test_an_uncalibrated_recording_gives_no_microvolts(summary):
    assert rows(summary, calibrated=False)["Peak amplitude"] == "unknown (not calibrated)"


def test_an_impossible_amplitude_is_not_called_reliable(summary):
    assert rows(summary, amplitude_uv=58_200)["Reliability"] == "fair (see the caution)"
    assert "unit" in findings(replace(summary, amplitude_uv=58_200), calibrated=True).cautions[0]
    assert rows(summary, calibrated=False, amplitude_uv=58_200)["Reliability"].startswith("good")


def test_no_class_of_organisation_is_named_that_the_interval_does_not_support(summary):
    assert rows(summary, decay=0.5, decay_low=0.1, decay_high=0.9)["Organisation"] == "high, by wave shape"
    assert rows(summary, decay=1.6, decay_low=1.2, decay_high=2)["Organisation"].startswith("moderate or low")
    assert "Organisation" not in rows(summary, decay=1.2, decay_low=0.8, decay_high=1.6)


def test_the_digits_follow_the_interval(summary):
    assert rows(summary, frequency_low_hz=5.5, frequency_high_hz=6.7)["Atrial rate"] == "365/min (330 to 405)"
    assert rows(summary, frequency_low_hz=5.1, frequency_high_hz=7.1)["Atrial rate"] == "370/min (300 to 430)"
    assert rows(summary, frequency_low_hz=math.nan)["Atrial rate"] == "366/min"  # as stored by the first release


def test_fibrillation_by_rhythm_alone_gives_no_atrial_figure(summary):
    assert "by rhythm only" in findings(replace(summary, atrial_signal=False), calibrated=True).headline
    assert list(rows(summary, atrial_signal=False)) == ["Ventricular rate", "Burden", "Probability", "Reliability"]
    assert rows(summary, atrial_signal=False)["Reliability"] == "fair (waves not measured)"


@pytest.mark.parametrize("reason", ["noise", "gap", "excluded", "rare beat"])
def test_an_unreadable_recording_is_not_called_free_of_fibrillation(summary, reason):
    unreadable = replace(summary, atrial_signal=False, rhythm="none", burden=0.0, main_reason=reason)
    assert findings(unreadable, calibrated=True).headline == "Could not be assessed"
    assert "Burden" not in rows(unreadable)


def test_sinus_rhythm_and_a_flat_line_are_told_apart():
    sinus = av.analyze(av.simulate("sinus", duration_s=10, fs=200)).summary
    flat = av.analyze(av.Recording.from_array(np.zeros(2000), 200, ["II"])).summary
    assert findings(sinus, calibrated=True).headline == "No fibrillation or flutter waves found"
    assert findings(flat, calibrated=True).verdict is Verdict.NOT_ASSESSED


@pytest.mark.parametrize("duration_s", [3.2, 5, 7, 8, 10])
def test_a_short_strip_of_fibrillation_is_never_cleared(duration_s):
    summary = av.analyze(av.simulate("af", duration_s=duration_s, fs=200)).summary
    assert findings(summary, calibrated=True).verdict is not Verdict.NONE


def test_each_doubt_lowers_the_reliability(summary):
    assert rows(summary, frequency_sd_hz=1.5)["Reliability"] == "fair (rate erratic)"
    assert rows(summary, valid_s=3, ventricular_residue=2)["Reliability"] == "poor (only 3 s valid, QRS remains)"
    assert rows(summary, valid_fraction=0.4)["Reliability"] == "fair (40% of the time valid)"


def test_in_a_paroxysmal_recording_the_valid_share_is_of_the_episodes():
    analysis = av.analyze(av.simulate("paroxysmal", duration_s=160, fs=200))
    (episode,) = analysis.episodes
    share = analysis.summarize(episode.start_s, episode.end_s).valid_fraction
    assert analysis.summary.valid_fraction < share - 0.2
    for summary in (None, analysis.summarize(0, episode.end_s)):
        assert findings_of(analysis, summary).rows[-1].value == f"good ({percent_text(share)} of episode time valid)"


@given(st.data(), st.booleans(), st.sampled_from(["none", "fibrillation", "flutter"]))
def test_nan_is_never_shown(summary, data, atrial_signal, rhythm):
    always_known = ("start_s", "end_s", "valid_s", "valid_fraction")
    figures = [field.name for field in fields(summary) if field.type is float and field.name not in always_known]
    missing = dict.fromkeys(data.draw(st.sets(st.sampled_from(figures))), math.nan)
    found = findings(replace(summary, atrial_signal=atrial_signal, rhythm=rhythm, **missing), calibrated=True)
    assert not re.search(r"\bnan\b", repr(found))


def test_rounding_never_misleads():
    assert [duration_text(s) for s in (9.54, 59.97, 125, 3599.7, 86400)] == [
        "9.5 s",
        "1 min",
        "2 min 5 s",
        "1 h",
        "24 h",
    ]
    assert [percent_text(share) for share in (0, 0.001, 0.998, 1)] == ["0%", "under 1%", "over 99%", "100%"]
