"""Whether a P wave comes before each QRS complex.

A P wave keeps its shape and its distance from the QRS, so the stretches before different beats correlate. f-waves
arrive in any phase, and give about zero.
"""

from functools import cache

import numpy as np

from atrialviewer.engine.rhythm.windows import Windows, quantiles, ratio
from atrialviewer.recording import Array

BEFORE_QRS_S = np.arange(-20, -3) / 50  # from the centre of a narrow QRS
_USUAL, _NEAR, _FAR = slice(6, None), slice(10, None), slice(0, 11)  # from 280 ms, from 200 ms, and up to 200 ms
_SMALLEST_MV = 0.004  # RMS: what repeats below this is the cancellation's own trace


def p_wave_features(
    beat_s: Array, ecg_mv: Array, residual_mv: Array, is_late: Array, spans_s: Array
) -> dict[str, Array]:
    """For each of the spans. The signals are (beats, BEFORE_QRS_S, leads), of conducted beats only.

    The ECG shows a P wave that the T wave's template would take, and the residual one that the T wave would hide.
    `is_late` marks the beats after the longer intervals, which are neither premature nor close to a T wave. The names
    that end in `_likeness` are correlations.
    """
    ecg_mv, residual_mv = (
        np.ascontiguousarray(waves_mv.swapaxes(1, 2), np.float32) for waves_mv in (ecg_mv, residual_mv)
    )
    residual = _shapes(residual_mv[..., _USUAL], degree=1)
    ecg = _shapes(ecg_mv[..., _USUAL], degree=2)
    shapes = {
        "residual": residual,
        "near": _shapes(residual_mv[..., _NEAR], degree=1),
        "far": _shapes(residual_mv[..., _FAR], degree=2),
        "ecg": ecg,
        "late": residual * is_late[:, None, None],
        "late_ecg": ecg * is_late[:, None, None],
    }
    windows, features = Windows.over(beat_s, spans_s), {}
    for name, shape in shapes.items():
        count = windows.sums(is_late) if name.startswith("late") else windows.count
        by_lead = _mean_correlation(windows, shape, count)
        features[f"{name}_likeness"], features[f"{name}_best_likeness"] = quantiles(by_lead, 0.5, 1)
    twins = windows.rows(_best_neighbour(residual))
    features["twin_likeness"], features["upper_twin_likeness"] = quantiles(twins, 0.5, 0.8)
    mean_mv = ratio(windows.sums(detrended(residual_mv[..., _USUAL], degree=1)), windows.count[:, None, None])
    return features | {"p_size_mv": np.sqrt(np.square(mean_mv).mean(axis=(1, 2)))}


def _mean_correlation(windows: Windows, shapes: Array, count: Array) -> Array:
    """(windows, leads), over all pairs of beats: the square of a sum is the sum of the products of all pairs."""
    with_themselves = windows.sums(_products(shapes, shapes))
    sums = windows.sums(shapes)
    return ratio(_products(sums, sums) - with_themselves, (count * (count - 1))[:, None])


def _best_neighbour(shapes: Array) -> Array:
    """How well each beat matches the likest of the three before it. Among many ectopic beats, some pairs still do."""
    best = np.full(len(shapes), np.nan)
    for lag in (1, 2, 3):
        best[lag:] = np.fmax(best[lag:], _products(shapes[lag:], shapes[:-lag]).mean(axis=1))
    return best


def _shapes(waves_mv: Array, degree: int) -> Array:
    """(beats, leads, samples), of about unit length in each lead."""
    waves_mv = detrended(waves_mv, degree)
    return waves_mv / np.sqrt(_products(waves_mv, waves_mv) + waves_mv.shape[2] * _SMALLEST_MV**2)[..., None]


def detrended(waves_mv: Array, degree: int) -> Array:
    length = waves_mv.shape[2]
    return (waves_mv.reshape(-1, length) @ _without_polynomial(length, degree)).reshape(waves_mv.shape)


def _products(one: Array, other: Array) -> Array:
    return np.einsum("bls,bls->bl", one, other)


@cache
def _without_polynomial(length: int, degree: int) -> Array:
    basis = np.linalg.qr(np.vander(np.arange(length), degree + 1))[0]
    return (np.eye(length) - basis @ basis.T).astype(np.float32)
