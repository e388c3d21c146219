import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from atrialviewer.engine.atrial.distributions import (
    Bessel,
    ChoiWilliams,
    analytic,
    cohen,
    frequency_axis,
    resolution,
    ridge,
    stft,
)

FS = 50.0
HZ = frequency_axis(FS)
STEP_HZ = HZ[1]
TIME = np.arange(2000) / FS
KERNELS = [Bessel(0), Bessel(0.1), Bessel(0.5), ChoiWilliams(1), ChoiWilliams(20)]


def tone(frequency_hz):
    return np.exp(2j * np.pi * frequency_hz * TIME)


def burst(seed, length=100):
    """Complex noise from 3 to 20 Hz that fades in and out, in the middle of silence."""
    rng = np.random.default_rng(seed)
    waves = np.exp(2j * np.pi * np.outer(TIME[:length], rng.uniform(3, 20, 30))) @ rng.normal(size=30)
    return np.pad(waves * np.hanning(length), 600)


@given(kernel=st.sampled_from(KERNELS), seed=st.integers(0, 1000))
def test_time_marginal_is_the_instantaneous_power(kernel, seed):
    z = burst(seed)
    power = cohen(z, FS, np.arange(len(z)), kernel, 64)
    np.testing.assert_allclose(power.sum(axis=1) * STEP_HZ, np.abs(z) ** 2 / 2, atol=1e-3)


@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_frequency_marginal_is_the_energy_spectrum(kernel):
    z = burst(0, length=24)  # so short that the lag window hardly touches it
    marginal = cohen(z, FS, np.arange(len(z)), kernel, 128).sum(axis=0) / FS
    expected = np.abs(np.fft.fft(z, 2048)[:1024:4] / FS) ** 2 / 2
    np.testing.assert_allclose(marginal, expected, atol=0.01 * expected.max())


@pytest.mark.parametrize("kernel", KERNELS, ids=repr)
def test_a_chirps_ridge_is_its_instantaneous_frequency(kernel):
    at = np.arange(400, 1600, 7)
    power = cohen(analytic(signal.chirp(TIME, 4, 40, 10), FS), FS, at, kernel, 64)
    np.testing.assert_allclose(ridge(power, HZ), 4 + 0.15 * TIME[at], atol=0.01)


@pytest.mark.parametrize("alpha", [0.1, 0.4])
def test_the_cross_term_of_two_tones_is_the_half_ellipse_of_equation_10(alpha):
    first, second, at = 1.0 * tone(5), 0.7 * tone(17), np.arange(990, 1010)
    both, *alone = (cohen(z, FS, at, Bessel(alpha), 128) for z in (first + second, first, second))
    omega_d, u = 2 * np.pi * 12, (HZ - 11) / (alpha * 12)
    expected = np.outer(8 * 0.7 / (alpha * omega_d) * np.cos(omega_d * TIME[at]), np.sqrt(np.maximum(1 - u**2, 0)))
    cross = 2 * (both - sum(alone))  # the paper's signal is complex, with twice the power of its real part
    clear_of_the_edges = np.abs(np.abs(u) - 1) * alpha * 12 > 0.25  # which the lag window rounds
    np.testing.assert_allclose(
        cross[:, clear_of_the_edges], expected[:, clear_of_the_edges], atol=0.01 * expected.max()
    )


def test_choi_williams_smooths_in_time_with_a_gaussian_of_variance_two_tau_squared_over_sigma():
    z, sigma, lags, n = tone(6) + tone(8.5) * np.cos(TIME), 2.0, 16, 1000
    mu, expected = np.arange(-200, 201), np.abs(z[n]) ** 2
    for m in [*range(1 - lags, 0), *range(1, lags)]:
        gaussian = np.exp(-(mu**2) / (2 * 2 * (2 * m) ** 2 / sigma))
        correlation = (z[n + mu + m] * z[n + mu - m].conj()) @ gaussian / gaussian.sum()
        expected = expected + np.cos(np.pi * m / (2 * lags)) ** 2 * correlation * np.exp(-4j * np.pi * HZ * m / FS)
    power = cohen(z, FS, np.array([n]), ChoiWilliams(sigma), lags)[0]
    np.testing.assert_allclose(power, expected.real / FS, atol=1e-3 * power.max())


@pytest.mark.parametrize("kernel", [Bessel(0), Bessel(1e-6), ChoiWilliams(1e12)], ids=repr)
def test_wigner_ville_is_the_limit_of_both_kernels(kernel):
    z, m = burst(3), np.arange(-63, 64)
    products = z[650 + m] * z[650 - m].conj() * np.cos(np.pi * m / 128) ** 2
    expected = (np.exp(-4j * np.pi * np.outer(HZ, m) / FS) @ products).real / FS
    np.testing.assert_allclose(cohen(z, FS, np.array([650]), kernel, 64)[0], expected, atol=1e-4 * expected.max())


@pytest.mark.parametrize("kernel", [Bessel(0.5), ChoiWilliams(1), ChoiWilliams(0.05)], ids=repr)
def test_blocks_leave_no_seam(kernel):
    z, at = analytic(np.random.default_rng(0).normal(size=30_000), FS), np.arange(0, 30_000, 997)
    together = cohen(z, FS, at, kernel, 64)
    singly = [cohen(z, FS, np.array([n]), kernel, 64)[0] for n in at]
    np.testing.assert_allclose(together, singly, atol=2e-3 * together.max())


@pytest.mark.parametrize(("window", "length"), [("hann", 128), ("blackman", 33), ("boxcar", 512)])
def test_stft_equals_scipys(window, length):
    x = np.random.default_rng(0).normal(size=1000)
    taper = signal.get_window(window, length, fftbins=length % 2 == 0)
    transform = signal.ShortTimeFFT(taper, 10, FS, mfft=512, scale_to="psd", fft_mode="onesided2X")
    expected = transform.spectrogram(x, p0=0, p1=100).T
    np.testing.assert_allclose(stft(x, FS, np.arange(0, 1000, 10), window, length)[:, 1:], expected[:, 1:-1], atol=1e-6)


def test_resolution_of_a_gaussian_is_its_interquartile_range():
    sd_hz = np.array([[0.3], [1.0], [2.0]])
    power = np.exp(-0.5 * ((HZ - 10) / sd_hz) ** 2)
    np.testing.assert_allclose(resolution(power, HZ, ridge(power, HZ)), 1.349 * sd_hz[:, 0], rtol=0.02)


def test_resolution_reaches_past_the_ends_of_the_axis():
    assert resolution(np.ones((1, len(HZ))), HZ, np.array([3.0]))[0] == pytest.approx(2 * (12.5 - 3), abs=0.2)


def test_no_power_has_no_ridge_and_no_resolution():
    power = np.array([np.zeros(len(HZ)), np.full(len(HZ), np.nan)])
    assert np.isnan([ridge(power, HZ), resolution(power, HZ, ridge(power, HZ))]).all()
