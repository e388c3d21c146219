import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from atrialviewer.engine.simulation import KINDS, simulate
from atrialviewer.engine.simulation.models import line_model_signal


def lead(recording, name):
    return recording.samples()[:, recording.leads.index(name)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_fixes_the_samples(kind):
    first, again, other = (simulate(kind, duration_s=5, seed=seed).samples() for seed in (1, 1, 2))
    assert np.isfinite(first).all()
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_recording_carries_the_arguments_that_make_it_again():
    recording = simulate("flutter", duration_s=4, fs=200, snr_db=12, seed=7)
    assert np.array_equal(simulate(**recording.read_options).samples(), recording.samples())


@given(start=st.integers(0, 9000), length=st.integers(1, 5000))
def test_a_slice_is_part_of_the_whole(start, length):
    piece = simulate("paroxysmal", duration_s=20).samples(start, start + length)
    assert np.array_equal(piece, simulate("paroxysmal", duration_s=20).samples()[start : start + length])


def test_blocks_leave_no_seam():
    slow, fast = (simulate(duration_s=20, fs=fs, snr_db=math.inf).samples() for fs in (250, 750))
    np.testing.assert_allclose(slow, fast[::3], atol=1e-4)


def test_limb_leads_are_sums_of_i_and_ii():
    one, two, *derived = simulate(duration_s=10).samples().T[:6]
    np.testing.assert_allclose(derived, [two - one, -(one + two) / 2, one - two / 2, two - one / 2], atol=1e-12)


@pytest.mark.parametrize("kind", ["af", "sinus", "case-b", "bessel"])
def test_noise_has_the_stated_ratio_to_the_strongest_atrial_lead(kind):
    noisy, clean = (simulate(kind, snr_db=snr_db) for snr_db in (-3, math.inf))
    ratio = noisy.truth.atrial.samples().var(axis=0).max() / (lead(noisy, "V1") - lead(clean, "V1")).var()
    assert 10 * np.log10(ratio) == pytest.approx(-3, abs=0.3)


@pytest.mark.parametrize("kind", ["af", "flutter", "case-a", "case-b", "bessel", "bessel-harmonic"])
def test_the_true_frequency_is_that_of_the_waves(kind):
    truth = simulate(kind, fs=200).truth
    band = signal.butter(
        4, np.mean(truth.frequency_hz(np.arange(60.0))) * np.array([0.6, 1.4]), "band", fs=200, output="sos"
    )
    cycles = np.unwrap(np.angle(signal.hilbert(signal.sosfiltfilt(band, lead(truth.atrial, "V1"))))) / (2 * np.pi)
    expected = truth.frequency_hz(np.arange(12000) / 200).reshape(-1, 400).mean(axis=1)
    np.testing.assert_allclose(np.diff(cycles[::400])[1:] / 2, expected[1:-1], atol=0.15)


def test_the_two_phase_conventions_of_the_bessel_model():
    t = np.arange(1000) / 100
    a = 0.1 + 0.01 * np.sin(2 * np.pi * 0.08 * t)
    carrier, swing = 2 * np.pi * 7 * t, 10 * np.sin(2 * np.pi * 0.1 * t)
    for kind, phase in {
        "bessel": lambda k: k * carrier + swing,
        "bessel-harmonic": lambda k: k * (carrier + swing),
    }.items():
        expected = sum(a * np.exp(-(k - 1)) * np.cos(phase(k)) for k in (1, 2, 3, 4))
        np.testing.assert_allclose(
            lead(simulate(kind, duration_s=10, fs=100, snr_db=math.inf), "V1"), expected, atol=1e-12
        )


def test_case_a_has_the_power_of_table_i():
    amplitude, swing = np.array([0.150, 0.075, 0.045]), np.array([0.050, 0.025, 0.015])
    expected = (amplitude**2 + swing**2 / 2) * sum((2 / (i * np.pi)) ** 2 / 2 for i in range(1, 6))
    np.testing.assert_allclose(
        simulate("case-a", duration_s=50).truth.atrial.samples().var(axis=0), expected, rtol=0.01
    )


def test_rhythms_are_as_regular_as_their_names_say():
    rr = {kind: np.diff(simulate(kind).truth.beat_time_s) for kind in ("af", "sinus", "flutter", "flutter-fixed")}
    assert rr["af"].std() > 0.12 and rr["af"].min() > 0.4
    assert rr["sinus"].std() < 0.04
    np.testing.assert_allclose(rr["flutter-fixed"] * 4.7, 4, atol=0.03)
    assert set(np.rint(rr["flutter"] * 4.7)) == {2, 3, 4, 5}


@pytest.mark.parametrize(("kind", "frequency_hz"), [("flutter-2to1", 4.7), ("atrial-tachycardia", 2.7)])
def test_at_two_to_one_the_atria_repeat_twice_in_each_interval(kind, frequency_hz):
    truth = simulate(kind, duration_s=10, fs=100 * frequency_hz).truth
    atrial = lead(truth.atrial, "II")
    assert np.ptp(atrial) > 0.1
    np.testing.assert_allclose(atrial[100:], atrial[:-100], atol=1e-4)
    np.testing.assert_allclose(np.diff(truth.beat_time_s) * frequency_hz, 2, atol=0.03)


def test_tremor_of_the_right_arm_spares_lead_three_and_the_truth():
    shaken, still = (simulate(kind, duration_s=10) for kind in ("tremor", "sinus"))
    assert (lead(shaken, "II") - lead(still, "II")).std() > 0.04
    np.testing.assert_allclose(lead(shaken, "III"), lead(still, "III"), atol=1e-6)
    assert np.array_equal(shaken.truth.atrial.samples(), still.truth.atrial.samples())


def test_true_beats_lie_on_the_r_waves_and_some_are_ectopic():
    recording = simulate(duration_s=120)
    peaks = signal.find_peaks(lead(recording, "V6"), height=0.7, distance=100)[0]
    np.testing.assert_allclose(peaks / 500, recording.truth.beat_time_s, atol=0.015)
    assert 0.01 < np.mean(lead(recording, "V6")[peaks + 130] < -0.1) < 0.1  # their T wave is inverted


def test_paroxysmal_fibrillation_replaces_the_p_waves():
    truth = simulate("paroxysmal").truth
    assert np.isnan(truth.frequency_hz(np.array([5.0, 13, 47, 55]))).tolist() == [True, False, False, True]
    beats, atrial = truth.beat_time_s, lead(truth.atrial, "II")
    at_p_wave = atrial[np.rint((beats - 0.15) * 500).astype(int)]
    assert at_p_wave[(beats < 12) | (beats > 48.2)].min() > 0.1
    assert abs(at_p_wave[(beats > 12) & (beats < 48)].mean()) < 0.02


def test_line_model_signal_sums_to_the_closed_form_of_equations_57_and_58():
    time_s, r = np.arange(2000) / 2000, np.exp(-0.8)
    x, angle = line_model_signal(time_s, 1, 0.8), 2 * np.pi * time_s
    np.testing.assert_allclose(x, -0.1 * np.sin(angle) / (1 + r**2 - 2 * r * np.cos(angle)), atol=1e-8)
    assert x.max() == pytest.approx(0.1 / (1 - r**2), rel=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_the_shortest_recording_works(kind):
    assert len(simulate(kind, duration_s=1, fs=50, snr_db=0).samples()) == 50


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "vf"}, "Choose from af"),
        *[({"duration_s": value}, "duration") for value in (0, -1, math.nan, math.inf, "60")],
        *[({"fs": value}, "sampling rate") for value in (0, 49, math.nan)],
        *[({"snr_db": value}, "signal-to-noise") for value in (math.nan, -math.inf)],
        *[({"seed": value}, "seed") for value in (-1, 0.5, None)],
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        simulate(**arguments)


def test_the_demo_and_the_titles_load_without_scipy():
    script = (
        "import sys, atrialviewer as av, atrialviewer.analysis.results.time_frequency; av.simulate().samples();"
        "print({'scipy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
