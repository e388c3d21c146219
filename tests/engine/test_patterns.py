import math

import numpy as np
import pytest

from atrialviewer.engine.atrial.patterns import PATTERNS, describe, nearest
from atrialviewer.engine.simulation.models import Modulation, line_model_signal

FS = 50.0
TIME = np.arange(3000) / FS


def tone(frequency_hz, time_s=TIME):
    return 0.1 * np.sin(2 * np.pi * frequency_hz * time_s)


def pattern(x, valid=None):
    return describe(x, np.ones(len(x), bool) if valid is None else valid, FS, sigma=1.0)


def test_a_steady_tone_is_as_wide_as_the_lag_window_and_has_no_other_peak():
    found = pattern(tone(5.8))
    assert (found.frequency_hz, found.bandwidth_hz, found.deviation_hz) == pytest.approx((5.8, 1.25, 0), abs=0.02)
    assert (found.harmonic, found.nearest) == (False, "uniform")
    assert math.isnan(found.secondary_hz) and math.isnan(found.secondary_ratio)


def test_a_slow_sawtooth_is_flutter_and_its_harmonic_is_no_secondary_peak():
    found = pattern(line_model_signal(TIME, 4.4, decay=0.8))
    assert (found.harmonic, found.nearest) == (True, "flutter")
    assert math.isnan(found.secondary_hz)


def test_a_second_tone_is_the_secondary_peak():
    found = pattern(tone(5) + 0.6 * tone(8))
    assert (found.frequency_hz, found.secondary_hz, found.secondary_ratio) == pytest.approx((5, 8, 0.36), abs=0.03)
    assert not found.harmonic


def test_deviation_is_the_mean_distance_from_the_principal_frequency():
    swinging = np.cos(Modulation(6, 0.4, 0.05).phase_rad(TIME))
    assert pattern(swinging).deviation_hz == pytest.approx(0.4 * 2 / np.pi, abs=0.02)


def test_wide_band_noise_is_chaotic():
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=len(TIME)))
    x = np.fft.irfft(spectrum * np.exp(-0.25 * (np.fft.rfftfreq(len(TIME), 1 / FS) - 5) ** 2))
    assert pattern(x).nearest == "chaotic"


def test_fast_steady_waves_are_far_from_every_pattern_but_not_chaotic():
    name, distance = nearest(7.5, 1.6, 0.3)
    assert name == "uniform" and distance > 3


@pytest.mark.parametrize("name", PATTERNS)
def test_distance_counts_standard_deviations(name):
    mean, sd = np.array(PATTERNS[name])
    assert nearest(*mean) == (name, 0)
    assert nearest(*(mean + 0.2 * sd)) == (name, pytest.approx(0.2 * math.sqrt(3)))


@pytest.mark.parametrize(("duration_s", "valid_s"), [(60, (20, 30)), (7205, (4003, 4008)), (7205, (7201, 7205))])
def test_only_valid_time_counts_however_little_of_the_whole(duration_s, valid_s):
    time_s = np.arange(duration_s * FS) / FS
    valid = (time_s >= valid_s[0]) & (time_s < valid_s[1])
    assert pattern(np.where(valid, tone(5, time_s), 10 * tone(8, time_s)), valid).frequency_hz == pytest.approx(
        5, abs=0.03
    )


def test_a_long_signal_is_sampled_from_end_to_end():
    time_s = np.arange(3600 * FS) / FS
    found = pattern(np.where(time_s < 1200, tone(5, time_s), tone(8, time_s)))
    assert (found.frequency_hz, found.secondary_hz, found.secondary_ratio) == pytest.approx((8, 5, 0.5), abs=0.03)


def test_too_little_signal_has_no_pattern():
    for x in (tone(6)[:100], np.zeros(0), np.zeros(500), np.ones(500), np.full(500, np.nan), 1e-15 * tone(6)):
        assert pattern(x) is None
    assert pattern(np.tile(tone(6), 5), np.zeros(15000, bool)) is None
