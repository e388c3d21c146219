"""The fast spectral profile equals the paper's equations written out."""

import numpy as np
import pytest

from atrialviewer.engine.atrial import line_model
from atrialviewer.engine.atrial.profile import SETTLING_SEGMENTS, sequential_profile
from atrialviewer.engine.atrial.spectra import LogSpectra
from tests.engine import literal_2004 as literal

TRANSFORM = LogSpectra(fs=50.0, window_samples=128, step_samples=50, bins=128, lowest_hz=2.5, window="hann")
HANN = np.hanning(129)[:-1]
TIME = np.arange(1500) / 50


def chirp(from_hz, to_hz):
    phase = 2 * np.pi * (from_hz * TIME + (to_hz - from_hz) * TIME**2 / 60)
    return np.cos(phase) + 0.4 * np.cos(2 * phase) + np.random.default_rng(0).normal(0, 0.2, len(TIME))


def test_spectra_weights_and_amplitude_scale():
    x = chirp(5, 7)
    np.testing.assert_allclose(TRANSFORM.frequency_hz, literal.f)
    np.testing.assert_allclose(TRANSFORM.magnitudes(x), literal.spectra(x, HANN), atol=1e-4)
    np.testing.assert_allclose(TRANSFORM.weights, np.diag(literal.D))
    assert TRANSFORM.to_rms == pytest.approx(literal.effective_amplitude(1, HANN))


@pytest.mark.parametrize(("from_hz", "to_hz"), [(4.5, 6.5), (8.5, 6.0)], ids=["rising", "falling"])
def test_recursion_and_line_model(from_hz, to_hz):
    q = literal.spectra(chirp(from_hz, to_hz), HANN)
    segment = np.arange(len(q))
    reliable = segment % 7 != 3
    position, a, error, phi, p = literal.sequential(q, reliable, np.where(segment < SETTLING_SEGMENTS, 42, 25), np.min)
    true_hz = from_hz + (to_hz - from_hz) * (segment + 1.28) / 30
    np.testing.assert_allclose(literal.f[position], true_hz, atol=0.2)

    fit = sequential_profile(
        q, TRANSFORM.weights, reliable, beta=0.05, rho=0.025, initial_position=42, initial_shift=42, max_shift=25
    )
    assert np.array_equal(fit.position, position)
    assert np.array_equal(fit.fundamental, p)
    np.testing.assert_allclose(fit.amplitude, a, rtol=1e-5)
    np.testing.assert_allclose(fit.profile, phi, rtol=1e-5)
    np.testing.assert_allclose(fit.error, error, rtol=1e-5)

    b, gamma = np.transpose([literal.line_model(*pair, slack=1) for pair in zip(phi, p, strict=True)])
    np.testing.assert_allclose(line_model.fit_peaks(phi, p, literal.f, 20), [b, gamma], rtol=1e-6)
    kappa = line_model.snr(phi, p, TRANSFORM.frequency_hz)
    np.testing.assert_allclose(kappa, [literal.kappa(*pair) for pair in zip(phi, p, strict=True)])
    np.testing.assert_allclose(line_model.peak_amplitude(a, gamma), literal.peak_amplitude(a, gamma))
