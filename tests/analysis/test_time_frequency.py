import math
import tracemalloc
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atrialviewer.analysis.parameters.time_frequency import AdaptiveParameters, DistributionParameters
from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS, adaptive_features, adaptive_track, distribution
from atrialviewer.engine.simulation import simulate

DEFAULTS, TRACKER = DistributionParameters(), AdaptiveParameters()
every_kind = pytest.mark.parametrize("kind", DISTRIBUTIONS)


def tone(frequency_hz=6.0, duration_s=60):
    return 0.1 * np.sin(2 * np.pi * frequency_hz * np.arange(duration_s * 50) / 50)


def modulated(snr_db, seed=0, duration_s=60):
    recording = simulate("bessel", snr_db=snr_db, seed=seed, duration_s=duration_s)
    return recording.samples()[:, 0], recording.truth.frequency_hz


@every_kind
def test_power_is_a_density_in_microvolts_on_the_recordings_clock(kind):
    found = distribution(kind, tone() + 0.2, 100, 120, 130, DEFAULTS)
    assert (found.time_s[0], found.time_s[-1]) == pytest.approx((120, 129.98))
    np.testing.assert_allclose(found.power.sum(axis=1) * found.frequency_hz[1], 100**2 / 2, rtol=0.005)
    np.testing.assert_allclose(found.ridge_hz, 6, atol=0.01)


@every_kind
def test_a_moment_does_not_depend_on_the_span_around_it(kind):
    x, _ = modulated(5, duration_s=120)
    whole, part = distribution(kind, x, 0, None, None, DEFAULTS), distribution(kind, x, 0, 60, 64, DEFAULTS)
    np.testing.assert_allclose(part.power[::4], whole.power[750:800], atol=0.01 * whole.power.max())


def test_bessel_is_within_one_hertz_at_minus_five_decibels():
    runs = [modulated(-5, seed) for seed in range(10)]
    assert np.mean([distribution("bessel", x, 0, 0, 60, DEFAULTS).rms_error_hz(truth) for x, truth in runs]) <= 1.0


@every_kind
def test_gaps_and_flat_stretches_get_no_frequency(kind):
    x = tone(duration_s=30)
    x[300:400], x[900:1200] = np.nan, 0
    found = distribution(kind, x, 0, None, None, DEFAULTS)
    assert np.array_equal(np.isnan(found.power).any(axis=1), np.isnan(x))
    assert np.isnan(found.ridge_hz[300:400]).all() and np.isnan(found.ridge_hz[901:1199]).all()
    assert found.rms_error_hz(lambda time_s: np.full(len(time_s), 6.0)) < 0.1


@every_kind
@pytest.mark.parametrize("value", [0.0, 0.3, math.nan])
def test_no_signal_gives_no_figures(kind, value):
    found = distribution(kind, np.full(200, value), 0, None, None, DEFAULTS)
    assert np.isnan([*found.ridge_hz, found.resolution_hz, found.rms_error_hz(np.ones_like)]).all()


@given(
    kind=st.sampled_from(list(DISTRIBUTIONS)),
    start_s=st.floats(-5, 9.9),
    length_s=st.floats(5.1, 20),
    parameters=st.builds(
        DistributionParameters,
        alpha=st.floats(0, 1),
        sigma=st.floats(0.05, 1000),
        lag_samples=st.integers(16, 256),
        stft_samples=st.integers(16, 512),
    ),
)
def test_any_allowed_parameters_find_a_tone_in_a_span_that_overhangs(kind, start_s, length_s, parameters):
    found = distribution(kind, tone(duration_s=10), 0, start_s, start_s + length_s, parameters)
    assert found.time_s[0] >= 0 and found.time_s[-1] < 10
    assert np.median(found.ridge_hz) == pytest.approx(6, abs=0.3)


def test_memory_does_not_grow_with_the_recording_and_little_with_the_span():
    day = np.tile(tone().astype(np.float32), 1440)
    distribution("bessel", day, 0, 0, 1, DEFAULTS)  # imports are not the subject
    tracemalloc.start()
    found = distribution("bessel", day, 0, 40_000, 43_600, DEFAULTS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.power.shape == (1500, 256)
    assert peak < 40e6
    with pytest.raises(ValueError, match="one hour at most"):
        distribution("bessel", day, 0, None, None, DEFAULTS)


@pytest.mark.parametrize("span", [(70, 80), (-9, -1), (5, 5), (9, 3), (math.nan, 5)])
def test_an_empty_span_is_refused(span):
    with pytest.raises(ValueError, match="within 0 to 60 s"):
        distribution("stft", tone(), 0, *span, DEFAULTS)


def test_an_unknown_kind_lists_the_known_ones():
    with pytest.raises(ValueError, match="bessel, choi-williams, stft"):
        distribution("wavelet", tone(), 0, 0, 5, DEFAULTS)


@pytest.mark.parametrize("search_delay", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_tracker_follows_a_modulation_within_015_hertz_at_ten_decibels(seed, search_delay):
    x, truth = modulated(10, seed)
    track = adaptive_track(x, 0, AdaptiveParameters(search_delay=search_delay, delay_samples=0 if search_delay else 25))
    assert np.sqrt(np.mean((track.frequency_hz - truth(track.time_s)) ** 2)) <= 0.15
    assert track.delay_samples == pytest.approx(25, abs=3)


def test_the_track_has_no_seam_between_blocks():
    x, _ = modulated(5, duration_s=1900)
    whole, part = adaptive_track(x, 0, TRACKER), adaptive_track(x[85_000:], 1700, TRACKER)
    np.testing.assert_allclose(part.time_s, whole.time_s[85_000:])
    np.testing.assert_allclose(part.frequency_hz[2000:], whole.frequency_hz[87_000:], atol=1e-4)
    np.testing.assert_allclose(part.component_mv[2000:], whole.component_mv[87_000:], atol=1e-6)


def test_the_track_is_missing_in_a_gap_and_resumes_after_it():
    x = tone()
    x[:200] = x[1000:1500] = np.nan
    track = adaptive_track(x, 0, TRACKER)
    assert np.array_equal(np.isnan(track.frequency_hz), np.isnan(x))
    assert np.array_equal(np.isnan(track.component_mv), np.isnan(x))
    assert np.nanmax(np.abs(track.frequency_hz - 6)) < 0.15


def test_the_five_features_of_the_modulated_model():
    x, _ = modulated(math.inf, duration_s=300)
    features = adaptive_features(x, np.arange(len(x)) >= 100, TRACKER)
    assert features.f_mean_hz == pytest.approx(7, abs=0.02)
    assert features.f_std_hz == pytest.approx(1 / math.sqrt(2), rel=0.1)
    assert features.e_mean_uv == pytest.approx(100, rel=0.03)
    assert features.e_std_uv == pytest.approx(10 / math.sqrt(2), rel=0.15)
    assert features.power_ratio == pytest.approx(1 / (1 + math.exp(-2) + math.exp(-4)), rel=0.05)


def test_features_rest_on_valid_time_only():
    x = np.concatenate([tone(5, 1900), 3 * tone(6, 100)])
    features = adaptive_features(x, np.arange(len(x)) > 1920 * 50, TRACKER)
    assert astuple(features) == pytest.approx((6, 0, 300, 0, 1), rel=0.01, abs=0.5)
    assert features.f_mean_hz == pytest.approx(6, abs=0.01)


@pytest.mark.parametrize("search_delay", [False, True])
@pytest.mark.parametrize("x", [np.zeros(300), np.ones(300), np.full(300, np.nan), np.ones(1), np.zeros(0)])
def test_no_signal_has_no_track_and_no_features(x, search_delay):
    parameters = AdaptiveParameters(search_delay=search_delay)
    assert np.isnan(adaptive_track(x, 0, parameters).frequency_hz).all()
    assert np.isnan(astuple(adaptive_features(x, np.ones(len(x), bool), parameters))).all()
