"""The fast cancellation equals the paper's equations written out."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from atrialviewer.engine.ventricular.average_beat import best_shift
from atrialviewer.engine.ventricular.spatiotemporal import align, continued_f_waves
from tests.engine import literal_2001 as literal

N, DELTA = 60, 3


def scene(seed, leads, noise):
    """A template, all its shifts, and four beats made from it by equation 5, with their true tau and S."""
    rng = np.random.default_rng(seed)
    t = np.linspace(-4, 4, N + 2 * DELTA)[:, None]
    X = np.exp(-((t - np.linspace(-1, 1, leads)) ** 2) * 4) * rng.uniform(0.7, 2, leads) * rng.choice([-1, 1], leads)
    shifted = np.array([literal.shift_matrix(N, DELTA, tau) @ X for tau in range(-DELTA, DELTA + 1)])
    tau, turn = rng.integers(-DELTA, DELTA + 1, 4), rng.normal(0, 0.05, (4, leads, leads))
    S = rng.uniform(0.85, 1.15, (4, leads, 1)) * expm(turn - turn.swapaxes(1, 2))
    Z = shifted[tau + DELTA] @ S + rng.normal(0, noise, (4, N, leads))
    return X, np.broadcast_to(shifted, (4, *shifted.shape)), Z, tau, S


@given(seed=st.integers(0, 10_000), leads=st.integers(1, 4), iterations=st.sampled_from([1, 2, 10]))
def test_alignment(seed, leads, iterations):
    X, shifted, Z, _, _ = scene(seed, leads, noise=0.05)
    shift, S = align(Z, shifted, iterations)
    expected_tau, expected_S = zip(*(literal.spatiotemporal(beat, X, DELTA, iterations) for beat in Z), strict=True)
    assert tuple(shift - DELTA) == expected_tau
    np.testing.assert_allclose(S, expected_S, atol=1e-5)


def test_alignment_recovers_the_model_it_assumes():
    _, shifted, Z, tau, true_S = scene(0, leads=3, noise=0)
    shift, S = align(Z, shifted, 10)
    assert np.array_equal(shift - DELTA, tau)
    np.testing.assert_allclose(S, true_S, atol=1e-4)


@given(seed=st.integers(0, 10_000), leads=st.integers(1, 4))
def test_average_beat_shift(seed, leads):
    X, shifted, Y, _, _ = scene(seed, leads, noise=0.2)
    assert list(best_shift(Y, shifted) - DELTA) == [literal.average_beat_shift(beat, X, DELTA) for beat in Y]


@pytest.mark.parametrize(("before", "after"), [(120, 120), (120, 8), (8, 120), (8, 8)])
def test_tq_based_fibrillation_signal(before, after):
    fs, length, cycles = 200, 80, np.array([28, 36])
    start = 200 + np.cumsum([0, length + before, length + after])
    n = np.arange(start[-1] + length + 200)[:, None]
    atrial = (1 + n / 2000) * (np.sin(2 * np.pi * n / cycles) + 0.6 * np.sin(4 * np.pi * n / cycles))
    found = continued_f_waves(atrial, fs, start, start + length, start[:, None] + np.arange(length))[1]
    for lead, cycle in enumerate(cycles):
        sides = atrial[start[0] + length : start[1], lead], atrial[start[1] + length : start[2], lead]
        expected = literal.tq_fibrillation(*(side if len(side) >= cycle else None for side in sides), length, cycle)
        np.testing.assert_allclose(found[:, lead], expected, atol=1e-9)
