import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from atrialviewer.engine.atrial import adaptive

FS, BETA, DELTA = 50.0, 0.94, 0.95
TIME = np.arange(1500) / FS


def hertz(alpha):
    return np.arccos(alpha) * FS / (2 * np.pi)


def test_a_fixed_alpha_gives_the_filter_of_equation_3():
    u, alpha = np.random.default_rng(0).normal(size=500), 0.7
    expected = signal.lfilter((1 - BETA) / 2 * np.array([1, 0, -1]), [1, -alpha * (1 + BETA), BETA], u)
    np.testing.assert_allclose(adaptive.extract(u, np.full(500, alpha), BETA), expected, atol=1e-12)


def test_alpha_is_the_ratio_of_equations_6_and_7():
    u = np.sin(2 * np.pi * 6 * TIME) + np.random.default_rng(0).normal(0, 0.5, len(TIME))
    alpha = adaptive.track(u, FS, BETA, DELTA)
    x = adaptive.extract(u, alpha, BETA)
    q, p = (signal.lfilter([1 - DELTA], [1, -DELTA], s) for s in (x[1:-1] * (x[2:] + x[:-2]), x[1:-1] ** 2))
    np.testing.assert_allclose(alpha[503:], (q / (2 * p))[500:-1], atol=1e-9)  # once the start is forgotten


@given(frequency_hz=st.floats(3.2, 11.8), amplitude=st.floats(1e-3, 1e3))
def test_a_tone_passes_unchanged_at_its_own_frequency(frequency_hz, amplitude):
    u = amplitude * np.sin(2 * np.pi * frequency_hz * TIME)
    alpha = adaptive.track(u, FS, BETA, DELTA)
    component = adaptive.extract(u, alpha, BETA)
    np.testing.assert_allclose(hertz(alpha), frequency_hz, atol=0.1)  # from the very first sample
    np.testing.assert_allclose(component[500:], u[500:], atol=1e-3 * amplitude)
    np.testing.assert_allclose(adaptive.envelope(component, alpha)[500:], amplitude, rtol=1e-3)


@pytest.mark.parametrize(("frequency_hz", "edge_hz"), [(1.5, 3), (18, 12)])
def test_it_stays_inside_the_band(frequency_hz, edge_hz):
    tracked_hz = hertz(adaptive.track(np.sin(2 * np.pi * frequency_hz * TIME), FS, BETA, DELTA))
    assert tracked_hz.min() >= 3 - 1e-9 and tracked_hz.max() <= 12 + 1e-9
    assert tracked_hz[-1] == pytest.approx(edge_hz)


def test_the_searched_delay_is_the_lag_behind_a_chirp():
    u = signal.chirp(TIME, 5, 30, 9)
    alpha = adaptive.track(u, FS, BETA, DELTA)
    lag_samples = np.mean((5 + 4 / 30 * TIME - hertz(alpha))[500:]) / (4 / 30) * FS
    assert adaptive.best_delay(u, alpha, BETA) == pytest.approx(lag_samples, abs=3)
