import math

import numpy as np
import pytest
from scipy import signal, special

from atrialviewer.engine import measures

FS = 50
TIME_S = np.arange(10 * FS) / FS


def sine(frequency_hz, amplitude=1.0, phase=0.3):
    return amplitude * np.sin(2 * np.pi * frequency_hz * TIME_S + phase)


def test_the_dominant_frequency_is_the_highest_peak_within_the_band():
    spectrum = measures.welch_spectrum([sine(1.2, 30) + sine(6.35, 2) + sine(9, 1) + sine(15, 5)], FS)
    assert measures.dominant_frequency(*spectrum) == pytest.approx(6.35, abs=0.02)
    assert math.isnan(measures.dominant_frequency(*measures.welch_spectrum([0 * TIME_S], FS)))


def test_the_organisation_index_is_the_share_of_the_harmonics():
    spectrum = measures.welch_spectrum([sine(5, 3) + sine(10, 2) + sine(7.5, 2) + sine(0.8, 9)], FS)
    assert measures.organisation_index(*spectrum, 5) == pytest.approx((9 + 4) / (9 + 4 + 4), abs=0.005)


def test_the_organisation_index_of_white_noise_is_the_share_of_the_band():
    spectrum = measures.welch_spectrum(list(np.random.default_rng(0).normal(size=(100, 500))), FS)
    assert measures.organisation_index(*spectrum, 5) == pytest.approx(4 / 22.5, abs=0.01)


@pytest.mark.parametrize("frequency_hz", [3, 6.3, 10])
def test_a_sine_measures_twice_its_amplitude_whatever_the_baseline(frequency_hz):
    wave = sine(frequency_hz, 40) + sine(0.3, 200)
    assert measures.peak_to_peak([wave], FS, frequency_hz) == pytest.approx(80, rel=0.01)


def test_sample_entropy_counts_as_its_definition_does():
    x = np.random.default_rng(1).normal(size=150)

    def matches(length):
        starts = range(len(x) - 2)
        return sum(np.abs(x[i : i + length] - x[j : j + length]).max() <= 0.5 for i in starts for j in starts if i < j)

    assert measures.sample_entropy(x, 2, 0.5) == pytest.approx(-math.log(matches(3) / matches(2)))


def test_sample_entropy_of_white_noise_has_its_closed_form():
    x = np.random.default_rng(2).normal(size=5000)
    assert measures.sample_entropy(x, 2, 0.25) == pytest.approx(-math.log(special.erf(0.25 / 2)), rel=0.02)


def test_the_main_wave_ignores_other_bands_and_loses_nothing_by_the_stride():
    wave = np.sin(2 * np.pi * 6 * TIME_S + np.sin(2 * np.pi * 0.2 * TIME_S))
    fine = signal.resample_poly(wave, 20, 1)
    expected = measures.sample_entropy(fine, 2, 0.25 * fine.std())
    assert measures.main_wave_entropy([wave + sine(14)], FS, 6) == pytest.approx(expected, rel=0.05)


def test_the_nondipolar_share_is_the_power_of_the_fourth_source():
    sources = np.column_stack([sine(hz, amplitude) for hz, amplitude in ((6, 4), (8, 3), (10, 2), (12, 1))])
    mixing = np.linalg.qr(np.random.default_rng(3).normal(size=(8, 8)))[0][:4]
    assert measures.nondipolar_share([sources @ mixing], FS) == pytest.approx(1 / 30, rel=0.03)
    assert measures.nondipolar_share([sources[:, :3] @ mixing[:3]], FS) == pytest.approx(0, abs=1e-12)
    assert math.isnan(measures.nondipolar_share([sources[:, :3]], FS))


def test_successive_differences_do_not_reach_across_a_gap():
    found = measures.interval_statistics(np.array([600, 800, np.nan, 400, 600]))
    assert found == pytest.approx((600, math.sqrt(80_000 / 3), 200))
