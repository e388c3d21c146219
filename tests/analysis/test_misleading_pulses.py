"""Uneven pulses without fibrillation, and fibrillation under an even one. The made beats are sums of bell curves, which
the models were not fitted to.
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import atrialviewer as av
from atrialviewer.analysis.results.pulse_words import pulse_words

FS = 200
TIME_S = np.arange(40 * FS) / FS


def bells(at_s, width_s, heights_mv):
    return np.outer(np.exp(-0.5 * ((TIME_S[:, None] - at_s) / width_s) ** 2).sum(axis=1), heights_mv)


def summary_of(beat_s, atria_mv, qrs_s=0.011):
    x = bells(beat_s, qrs_s, (1.2, 0.3)) + bells(beat_s + 2.5 * qrs_s, qrs_s, (-0.2, -1))
    x += bells(beat_s + 0.28, 0.045, (0.25, 0.12)) + atria_mv + np.random.default_rng(0).normal(0, 0.006, x.shape)
    return av.analyze(av.Recording.from_array(x, FS, ["II", "V1"])).summary


def p_waves(at_s):
    return bells(at_s, 0.022, (0.11, 0.05))


@pytest.mark.parametrize("interval_s", [0.7, 0.9, 1.1])
@pytest.mark.parametrize("seed", range(3))
def test_wenckebach_block_is_no_fibrillation(interval_s, seed):
    rng = np.random.default_rng(seed)
    wave_s = np.cumsum(rng.normal(interval_s, 0.04, 60))
    place = np.concatenate([[*range(size), np.nan] for size in rng.integers(2, 5, 20)])[:60]
    beat_s = wave_s + 0.42 - 0.2 * 0.5**place
    summary = summary_of(beat_s[np.isfinite(beat_s)], p_waves(wave_s))
    assert (summary.finding, summary.probability < 0.2) == ("none", True)
    assert "no P waves" not in summary.reasons


@pytest.mark.parametrize(
    ("cycle_s", "words"),
    [
        ([0.8], "pulse regular"),
        ([0.8] * 6 + [0.5, 1.1], "pulse regular but for early beats"),
        ([0.8] * 6 + [0.5, 1.3], "pulse regular but for early beats"),
        ([0.8] * 7 + [1.6], "pulse regular but for pauses"),
        ([0.55, 1.05], "beats in groups"),
        ([0.8, 1.6], "beats in groups"),
    ],
)
def test_a_dropped_beat_is_not_called_an_early_one(cycle_s, words):
    beat_s = np.cumsum(np.resize(cycle_s, 60) * np.random.default_rng(0).normal(1, 0.015, 60))
    assert summary_of(beat_s, p_waves(beat_s - 0.16)).reasons[0] == words


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ("chapman/JS00014", "beats in groups"),  # bigeminy, like the next
        ("cpsc2018/A0144", "beats in groups"),
        ("chapman/JS00027", "pulse regular but for early beats"),  # in the first interval
        ("ludb/66", "pulse regular but for early beats"),
        ("cpsc2018/A0058", "pulse regular but for noise or odd beats"),  # one beat that splits an interval
        ("chapman/JS00344", "pulse irregular"),  # six intervals from 1.3 to 2.1 s, which repeat by chance
    ],
)
def test_the_pulse_of_real_ecgs_is_described_as_it_looks(data, record, words):
    summary = av.analyze(av.read(data / "twelve_lead" / f"{record}.hea")).summary
    assert summary.reasons[0] == words and not any("regular" in note for note in summary.notes)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0.2, 4), st.booleans()), max_size=50), st.booleans())
def test_a_pulse_is_plainly_regular_only_if_most_intervals_are_like_the_last(intervals, fibrillates):
    rr_s, is_odd = np.array([each[0] for each in intervals]), np.array([each[1] for each in intervals], bool)
    words = pulse_words(rr_s, is_odd, 0.075, fibrillates=fibrillates)
    assert bool(words) == (len(rr_s) >= 3)
    if words == "pulse regular":
        assert np.median(np.abs(rr_s[1:] / rr_s[:-1] - 1)) < 0.05
    assert (
        pulse_words(np.full(len(rr_s) + 3, 0.8), np.r_[is_odd, [True] * 3], 0.075, fibrillates=fibrillates)
        == "pulse regular"
    )


@pytest.mark.parametrize(("interval_s", "qrs_s"), [(0.85, 0.028), (1.45, 0.011)], ids=["paced", "complete block"])
def test_under_an_even_pulse_the_atria_decide(data, interval_s, qrs_s):
    beat_s = np.arange(0.5, 40, interval_s)
    lender = av.analyze(av.read(data / "aftdb/n01.hea")).residual
    f_waves_mv = signal.resample(lender.samples(0, round(40 * lender.fs)), len(TIME_S))
    fibrillating = summary_of(beat_s, f_waves_mv, qrs_s)
    assert (fibrillating.rhythm, fibrillating.burden, "regular" in fibrillating.notes[0]) == ("fibrillation", 1, True)
    beating = summary_of(beat_s, p_waves(np.arange(0.2, 40, 0.77)), qrs_s)
    assert beating.finding == "none"
    assert beating.reasons == ("pulse regular", "no P waves in step with the QRS", "no sign of f-waves")


def test_paced_fibrillation_counts_toward_the_burden(data):
    assert av.analyze(av.read(data / "mitdb/217.hea"), end_s=600).summary.burden > 0.95


def test_a_strip_of_ventricular_tachycardia_is_no_fibrillation(data):
    assert av.analyze(av.read(data / "formats/eplab/prucka.txt")).summary.rhythm == "none"
