"""The compiled parts of the Wiener estimate, against the textbook's formulae."""

import numpy as np
import pytest
from scipy import signal

from atrialviewer.engine.ventricular import wiener

FS, REACH = 100, 128


@pytest.fixture(params=[1, 3])
def observed(request):
    rng = np.random.default_rng(request.param)
    x = signal.lfilter([1], [1, -1.5, 0.7], rng.normal(size=(5000, request.param)), axis=0)
    x[3:, -1] += x[:-3, 0].copy()  # one lead follows another, so the order of the lags matters
    return x.astype(np.float32), (np.arange(len(x)) % 83 > 14).astype(np.float32)


def test_the_covariance_is_the_tapered_mean_product_with_no_negative_power(observed):
    x, known = observed
    seen, lags = (x * known[:, None]).astype(float), np.r_[0:REACH, 1 - REACH : 0]
    padded, flags = np.pad(seen, ((0, REACH), (0, 0))), np.pad(known, (0, REACH))
    means = [np.roll(padded, -lag, axis=0).T @ padded / (np.roll(flags, -lag) @ flags) for lag in lags]
    tapered = np.insert(means * np.cos(0.5 * np.pi * lags / REACH)[:, None, None] ** 2, REACH, 0, axis=0)
    power, axes = np.linalg.eigh(np.fft.rfft(tapered, axis=0))
    power = np.abs(power) + 4e-3 * np.abs(power[8:31]).mean()
    expected = np.fft.irfft((axes * power[:, None]) @ axes.conj().swapaxes(1, 2), axis=0)
    assert wiener._lagged_covariance(x, known, FS) == pytest.approx(expected, abs=1e-3)


def test_the_surprise_is_the_whitened_error_of_the_best_prediction(observed):
    covariance, samples = wiener._lagged_covariance(*observed, FS), np.arange(20)
    leads, inside = covariance.shape[1], np.abs(samples - 9) < 3
    joint = covariance[samples[:, None] - samples].transpose(0, 2, 1, 3).reshape(20 * leads, -1)
    hidden = inside.repeat(leads)
    to_error = np.zeros_like(joint)
    to_error[np.ix_(hidden, hidden)] = np.eye(hidden.sum())
    to_error[np.ix_(~hidden, hidden)] = -np.linalg.solve(joint[~hidden][:, ~hidden], joint[~hidden][:, hidden])
    to_surprise, from_surprise = wiener._conditional(covariance, inside)
    assert to_surprise @ from_surprise == pytest.approx(to_error, abs=1e-8)
    assert to_surprise.T @ joint @ to_surprise == pytest.approx(np.eye(hidden.sum()), abs=1e-8)
