"""Linear-phase filters and changes of rate. Signals are (samples, leads) and keep their floating-point type."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from atrialviewer.engine.compiled import compiled, packed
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
    if ratio == 1 or not len(x):
        return x
    up, down = ratio.numerator, ratio.denominator
    out = np.empty((-(-len(x) * up // down), *x.shape[1:]), x.dtype)
    _polyphase(_in_columns(x), _lowpass(up, down, x.dtype), up, down, _in_columns(out))
    return out


def from_first(x: Array) -> Array:
    """In single precision, and less each lead's first sample: an offset would use up the digits."""
    out = np.empty(x.shape, np.float32)
    _subtract_first(packed(x, float), out)
    return out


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


def _in_columns(x: Array) -> Array:
    return packed(x, x.dtype).reshape(len(x), math.prod(x.shape[1:]))


def _zero_phase(sections: Array, x: Array, padding: int) -> Array:
    out = np.empty(x.shape, x.dtype)
    _forward_and_backward(sections, _in_columns(x), min(padding, len(x) - 1), _in_columns(out))
    return out


@compiled
def _forward_and_backward(sections: Array, x: Array, padding: int, out: Array) -> None:
    """`scipy.signal.sosfiltfilt`. Templates are filtered many times a block, and this is far quicker."""
    line = np.empty(len(x) + 2 * padding)
    inside = line[padding : padding + len(x)]
    for lead in range(x.shape[1]):
        for row in range(len(inside)):
            inside[row] = x[row, lead]
        # Mirroring keeps the level when the signal ends on a QRS complex; SciPy's point reflection doubles it.
        for step in range(1, padding + 1):
            line[padding - step], line[padding + len(x) - 1 + step] = inside[step], inside[-1 - step]
        for direction in (1, -1):
            for section in range(len(sections)):
                _second_order(sections[section], line[::direction])
        for row in range(len(inside)):
            out[row, lead] = inside[row]


@compiled
def _second_order(section: Array, line: Array) -> None:
    """In place. The filter starts as if the first level had always been there."""
    b0, b1, b2, a1, a2 = section[0], section[1], section[2], section[4], section[5]
    x1 = x2 = line[0]
    y1 = y2 = line[0] * (b0 + b1 + b2) / (1 + a1 + a2)
    for row in range(len(line)):
        x0 = line[row]
        line[row] = y0 = b0 * x0 + b1 * x1 + b2 * x2 - a2 * y2 - a1 * y1
        x1, x2, y1, y2 = x0, x1, y0, y1


@compiled
def _polyphase(x: Array, taps: Array, up: int, down: int, out: Array) -> None:
    """`scipy.signal.resample_poly`, with the end samples repeated.

    Every `up`-th output takes the same taps from every `down`-th input. So the inputs are dealt into `down` rows, and
    each tap is applied to a whole row at once.
    """
    half, count = len(taps) // 2, len(out) // up + 1
    margin = half // up + 1
    dealt = np.empty((down, count + 2 * (margin // down + 1)), x.dtype)
    sums = np.empty(count, x.dtype)
    for lead in range(x.shape[1]):
        for row in range(down):
            line = dealt[row]
            for column in range(len(line)):
                line[column] = x[np.uint64(min(max(column * down + row - margin, 0), len(x) - 1)), lead]
        for phase in range(up):
            sums[:] = 0
            latest, first_tap = divmod(phase * down + half, up)
            own = taps[first_tap::up]
            for back in range(min(down, len(own))):
                # Every `down`-th tap reads the same row, one column further back.
                column, row = divmod(margin + latest - back, down)
                in_row = own[back::down]
                _add_filtered(sums, dealt[row, column + 1 - len(in_row) :], in_row[::-1])
            outputs = out[phase::up, lead]
            for index in range(len(outputs)):
                outputs[index] = sums[index]


@compiled
def _add_filtered(sums: Array, x: Array, taps: Array) -> None:
    """Add `taps[k] * x[k:]` for each k. Four at a time, since storing a sum takes as long as four products."""
    in_fours = len(taps) // 4 * 4
    for tap in range(0, in_fours, 4):
        a, b, c, d, inputs = taps[tap], taps[tap + 1], taps[tap + 2], taps[tap + 3], x[tap:]
        for row in range(len(sums)):
            sums[row] += a * inputs[row] + b * inputs[row + 1] + c * inputs[row + 2] + d * inputs[row + 3]
    for tap in range(in_fours, len(taps)):
        a, inputs = taps[tap], x[tap:]
        for row in range(len(sums)):
            sums[row] += a * inputs[row]


@compiled
def _subtract_first(x: Array, out: Array) -> None:
    for lead in range(x.shape[1]):
        first = x[0, lead]
        for row in range(len(x)):
            out[row, lead] = x[row, lead] - first


@lru_cache
def _ratio(exact: float) -> Fraction:
    """A simple fraction near enough that a block drifts by under 0.2 ms, also at rates such as 499.9 Hz."""
    fractions = (Fraction(exact).limit_denominator(2**bits) for bits in range(4, 24))
    return next(ratio for ratio in fractions if abs(ratio / exact - 1) < 2e-6)


@lru_cache
def _butterworth(order: int, edges_hz: float | tuple[float, float], kind: str, fs: float) -> Array:
    return signal.butter(order, edges_hz, kind, fs=fs, output="sos")


@lru_cache(maxsize=16)
def _lowpass(up: int, down: int, dtype: np.dtype) -> Array:
    factor = max(up, down)
    return (up * signal.firwin(24 * factor + 1, 0.92 / factor, window=("kaiser", 5.0))).astype(dtype)
