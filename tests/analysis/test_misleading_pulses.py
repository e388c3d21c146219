"""Uneven pulses without fibrillation, and fibrillation under an even one. The made beats are sums of bell curves, which
the models were not fitted to.
"""

import numpy as np
import pytest
from scipy import signal

import atrialviewer as av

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
    beat_s = np.cumsum(np.resize(cycle_s, 60))
    assert summary_of(beat_s, p_waves(beat_s - 0.16)).reasons[0] == words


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
