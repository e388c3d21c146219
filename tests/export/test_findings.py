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
    )  # fmt: skip


def rows(summary, calibrated=True, **changes):
    return {row.label: row.value for row in findings(replace(summary, **changes), calibrated=calibrated).rows}


def test_fibrillation_in_clinical_units(summary):
    assert findings(summary, calibrated=True).headline == "Atrial fibrillation"
    assert rows(summary) == {
        "Atrial rate": "366/min (6.1 Hz)",
        "Cycle length": "164 ms",
        "Rate variation": "±18/min",
        "Peak amplitude": "58 µV",
        "Organisation": "moderate (decay 1.1)",
        "Ventricular rate": "88/min",
        "Burden": "100%",
        "Probability": "over 99%",
        "Reliability": "good (90% of the time valid)",
    }


def test_an_uncalibrated_recording_gives_no_microvolts(summary):
    assert rows(summary, calibrated=False)["Peak amplitude"] == "unknown (not calibrated)"


def test_an_impossible_amplitude_is_not_called_reliable(summary):
    assert rows(summary, amplitude_uv=58_200)["Reliability"] == "fair (see the caution)"
    assert "unit" in findings(replace(summary, amplitude_uv=58_200), calibrated=True).cautions[0]
    assert rows(summary, calibrated=False, amplitude_uv=58_200)["Reliability"].startswith("good")


def test_the_word_for_organisation_agrees_with_the_figure_shown(summary):
    assert rows(summary, decay=0.97)["Organisation"] == "moderate (decay 1.0)"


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
