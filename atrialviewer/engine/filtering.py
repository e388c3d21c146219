"""Linear-phase filters and changes of rate. Signals are (samples, leads) and keep their floating-point type."""

from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from atrialviewer.engine.compiled import compiled
from atrialviewer.engine.segments import runs
from atrialviewer.recording import Array

_STUCK_S, _MENDED_S = 2.0, 0.016


def remove_baseline(x: Array, fs: float, cutoff_hz: float, order: int = 2) -> Array:
    return _zero_phase(_butterworth(order, cutoff_hz, "highpass", fs), x, round(fs / cutoff_hz))


def bandpass(x: Array, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Array:
    return _zero_phase(_butterworth(order, (low_hz, high_hz), "bandpass", fs), x, round(fs / low_hz))


def remove_mains(x: Array, fs: float, mains_hz: float) -> Array:
    if mains_hz >= fs / 2:
        return x
    return _zero_phase(signal.tf2sos(*signal.iirnotch(mains_hz, Q=30, fs=fs)), x, round(fs))


def resample(x: Array, fs: float, to_fs: float) -> Array:
    """Change the rate with no delay: the first sample keeps its time. Flat up to 0.4 of the lower rate."""
    ratio = _ratio(to_fs / fs)
    if ratio == 1:
        return x
    taps = _lowpass(max(ratio.numerator, ratio.denominator)).astype(x.dtype)
    return signal.resample_poly(x, ratio.numerator, ratio.denominator, window=taps, padtype="edge")


def bridge_gaps(x: Array) -> Array:
    """Replace NaN by straight lines, so that a filter does not spread it or ring at its edges."""
    missing = np.isnan(x)
    if not missing.any():
        return x
    bridged, index = np.where(missing, 0, x), np.arange(len(x))
    for lead in np.flatnonzero(missing.any(axis=0) & ~missing.all(axis=0)):
        gap = missing[:, lead]
        bridged[gap, lead] = np.interp(index[gap], index[~gap], x[~gap, lead])
    return bridged


def lasting(missing: Array, fs: float) -> Array:
    """Without the gaps of a dropped sample or two, which a straight line mends."""
    return ndimage.binary_opening(missing, np.ones((int(_MENDED_S * fs) + 1, 1), bool))


def stuck(x: Array, fs: float) -> Array:
    """Where a lead holds exactly one value for long, as when an electrode is off or a file is padded."""
    held = np.zeros(x.shape, bool)
    if len(x) < _STUCK_S * fs + 5:
        return held
    glance = x[:: max(1, int(_STUCK_S * fs / 5))]  # a long run shows as five equal values even here
    suspect = np.all([glance[step : len(glance) - 4 + step] == glance[:-4] for step in range(1, 5)], axis=0)
    for lead in np.flatnonzero(suspect.any(axis=0)):
        found = runs(x[1:, lead] == x[:-1, lead])
        for first, stop in found[np.diff(found).ravel() >= _STUCK_S * fs]:
            held[first : stop + 1, lead] = True
    return held


def _zero_phase(sections: Array, x: Array, padding: int) -> Array:
    # Mirroring keeps the level when the signal ends on a QRS complex; SciPy's point reflection doubles it.
    padding = min(padding, len(x) - 1)
    mirrored = np.concatenate([x[padding:0:-1], x, x[-2 : -padding - 2 : -1]], dtype=float)
    mirrored = np.ascontiguousarray(mirrored)
    _forward_and_backward(sections, mirrored.reshape(len(mirrored), -1))
    return mirrored[padding : padding + len(x)].astype(x.dtype)


@compiled
def _forward_and_backward(sections: Array, x: Array) -> None:
    """`scipy.signal.sosfiltfilt` in place. Templates are filtered many times a block, and this is far quicker."""
    for backward in (False, True):
        for b0, b1, b2, _, a1, a2 in sections:
            level = x[-1 if backward else 0]
            gain = (b0 + b1 + b2) / (1 + a1 + a2)  # the filter starts as if that level had always been there
            near, far = (gain - b0) * level, (b2 - a2 * gain) * level
            for step in range(len(x)):
                row = len(x) - 1 - step if backward else step
                for lead in range(x.shape[1]):
                    given = x[row, lead]
                    x[row, lead] = out = b0 * given + near[lead]
                    near[lead] = b1 * given - a1 * out + far[lead]
                    far[lead] = b2 * given - a2 * out


def _ratio(exact: float) -> Fraction:
    """A simple fraction near enough that a block drifts by under 0.2 ms, also at rates such as 499.9 Hz."""
    fractions = (Fraction(exact).limit_denominator(2**bits) for bits in range(4, 24))
    return next(ratio for ratio in fractions if abs(ratio / exact - 1) < 2e-6)


@lru_cache
def _butterworth(order: int, edges_hz: float | tuple[float, float], kind: str, fs: float) -> Array:
    return signal.butter(order, edges_hz, kind, fs=fs, output="sos")


@lru_cache(maxsize=8)
def _lowpass(factor: int) -> Array:
    return signal.firwin(24 * factor + 1, 0.92 / factor, window=("kaiser", 5.0))
