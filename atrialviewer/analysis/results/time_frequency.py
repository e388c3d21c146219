"""Distributions, patterns and the adaptive tracker for one lead of the atrial signal: mV at 50 Hz, NaN in gaps.

Importing this module loads neither SciPy nor numba.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atrialviewer.analysis.parameters.time_frequency import AdaptiveParameters, DistributionParameters
from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.engine.atrial import distributions, patterns
from atrialviewer.engine.atrial.patterns import Pattern as Pattern
from atrialviewer.recording import Array, Rows

DISTRIBUTIONS = {"bessel": "Bessel", "choi-williams": "Choi-Williams", "stft": "STFT"}
_KERNELS: dict[str, Callable[[DistributionParameters], distributions.Kernel]] = {
    "bessel": lambda parameters: distributions.Bessel(parameters.alpha),
    "choi-williams": lambda parameters: distributions.ChoiWilliams(parameters.sigma),
}
LONGEST_DISTRIBUTION_S = 3600
_MOST_MOMENTS = 1500
_SETTLING_SAMPLES = 1500  # the Hilbert transform and the tracker have forgotten an edge this far away
_BLOCK_SAMPLES = 90_000
_SEARCH_SAMPLES = 15_000  # five minutes, the length of the paper's recordings


@dataclass(frozen=True, eq=False)
class Distribution:
    kind: str
    time_s: Array
    frequency_hz: Array
    power: Array  # [time, frequency] in µV²/Hz; Cohen's class goes negative; NaN in gaps
    ridge_hz: Array  # each moment's maximum from 3 to 12 Hz

    @cached_property
    def resolution_hz(self) -> float:
        """Equation 13 of Kodituwakku et al., averaged over time."""
        return _finite_mean(distributions.resolution(self.power, self.frequency_hz, self.ridge_hz))

    def rms_error_hz(self, true_frequency_hz: Callable[[Array], Array]) -> float:
        """Their equation 12, over the moments that have both a ridge and a true frequency."""
        return math.sqrt(_finite_mean((self.ridge_hz - true_frequency_hz(self.time_s)) ** 2))


@dataclass(frozen=True, eq=False)
class AdaptiveTrack:
    time_s: Array
    frequency_hz: Array  # with the delay taken back; NaN where the signal is missing or flat
    component_mv: Array
    delay_samples: int


@dataclass(frozen=True)
class AdaptiveFeatures:
    """Mean and standard deviation of the frequency and of the component's envelope, and its share of the power."""

    f_mean_hz: float
    f_std_hz: float
    e_mean_uv: float
    e_std_uv: float
    power_ratio: float


def distribution(
    kind: str, x: Rows, x_start_s: float, start_s: float | None, end_s: float | None,
    parameters: DistributionParameters,
) -> Distribution:  # fmt: skip
    """The distribution over a span, at 1500 evenly spaced moments at most. Each is exact whatever the span."""
    if kind not in DISTRIBUTIONS:
        raise ValueError(f"There is no distribution called {kind!r}. Choose from {', '.join(DISTRIBUTIONS)}.")
    at = _moments(len(x), x_start_s, start_s, end_s)
    kernel, lags = _KERNELS[kind](parameters) if kind in _KERNELS else None, parameters.lag_samples // 2
    margin = distributions.BINS + (distributions.reach_samples(kernel, lags, ATRIAL_FS) if kernel else 0)
    first = max(at[0] - margin, 0)
    nearby = x[first : at[-1] + margin].astype(float)
    microvolts = 1000 * np.nan_to_num(nearby - _finite_mean(nearby))  # a level would count as power at 0 Hz
    if kernel:
        power = distributions.cohen(distributions.analytic(microvolts, ATRIAL_FS), ATRIAL_FS, at - first, kernel, lags)
    else:
        power = distributions.stft(microvolts, ATRIAL_FS, at - first, parameters.stft_window, parameters.stft_samples)
    power[np.isnan(x[at])] = np.nan
    frequency_hz = distributions.frequency_axis(ATRIAL_FS)
    ridge_hz = distributions.ridge(power, frequency_hz)
    ridge_hz[distributions.is_flat(nearby)[at - first]] = np.nan
    return Distribution(kind, x_start_s + at / ATRIAL_FS, frequency_hz, power, ridge_hz)


def settings_of(kind: str, parameters: DistributionParameters) -> tuple[object, ...]:
    """All that one kind takes from the parameters: while this is equal, so is the distribution."""
    if kind in _KERNELS:
        return _KERNELS[kind](parameters), parameters.lag_samples
    return parameters.stft_window, parameters.stft_samples


def _moments(n_samples: int, x_start_s: float, start_s: float | None, end_s: float | None) -> Array:
    """The sample numbers at which to evaluate a span, which is first cut to the signal."""
    x_end_s = x_start_s + n_samples / ATRIAL_FS
    start_s, end_s = x_start_s if start_s is None else start_s, x_end_s if end_s is None else end_s
    first, stop = np.ceil(np.clip((np.array([start_s, end_s]) - x_start_s) * ATRIAL_FS - 1e-6, 0, n_samples))
    if not first < stop:
        raise ValueError(
            f"The span {start_s:g} to {end_s:g} s holds no analysed signal. "
            f"Choose one within {x_start_s:g} to {x_end_s:g} s."
        )
    if stop - first > LONGEST_DISTRIBUTION_S * ATRIAL_FS:
        raise ValueError("A distribution covers one hour at most. Choose a shorter span.")
    return np.arange(int(first), int(stop), math.ceil((stop - first) / _MOST_MOMENTS))


def pattern(x: Rows, valid: Array, parameters: DistributionParameters) -> Pattern | None:
    """The pattern of the valid samples; None with under 2.5 s of them."""
    return patterns.describe(x, valid, ATRIAL_FS, parameters.sigma)


def adaptive_track(x: Array, x_start_s: float, parameters: AdaptiveParameters) -> AdaptiveTrack:
    delay = _delay(x, parameters)
    frequency_hz, component_mv = np.full((2, len(x)), np.nan, np.float32)
    for rows, _, alpha, component in _tracked_blocks(x, np.isfinite(x), delay, parameters):
        frequency_hz[rows], component_mv[rows] = _frequency_hz(alpha), component
    return AdaptiveTrack(x_start_s + np.arange(len(x)) / ATRIAL_FS, frequency_hz, component_mv, delay)


def adaptive_features(x: Rows, valid: Array, parameters: AdaptiveParameters) -> AdaptiveFeatures:
    """The five features over the valid samples; NaN if there are none."""
    from atrialviewer.engine.atrial import adaptive

    count, sums, squares = 0, np.zeros(4), np.zeros(4)
    for rows, u, alpha, component in _tracked_blocks(x, valid, _delay(x, parameters), parameters):
        used = valid[rows] & np.isfinite(alpha)
        series = [s[used] for s in (_frequency_hz(alpha), 1000 * adaptive.envelope(component, alpha), component, u)]
        count += len(series[0])
        sums += [s.sum() for s in series]
        squares += [np.square(s).sum() for s in series]
    if not squares[3] > 0:
        return AdaptiveFeatures(*[math.nan] * 5)
    mean = sums / count
    std = np.sqrt(np.maximum(squares / count - mean**2, 0))
    return AdaptiveFeatures(*map(float, (mean[0], std[0], mean[1], std[1], squares[2] / squares[3])))


def _tracked_blocks(
    x: Rows, wanted: Array, delay: int, parameters: AdaptiveParameters
) -> Iterator[tuple[slice, Array, Array, Array]]:
    """For each block with a wanted sample: its rows, the high-passed signal, the advanced alpha and the component."""
    from atrialviewer.engine.atrial import adaptive

    for start in range(0, len(x), _BLOCK_SAMPLES):
        rows = slice(start, start + _BLOCK_SAMPLES)
        if wanted[rows].any():
            first = max(start - _SETTLING_SAMPLES, 0)
            u = _high_passed(x[first : rows.stop + _SETTLING_SAMPLES], parameters)
            alpha = adaptive.advance(adaptive.track(u, ATRIAL_FS, parameters.beta, parameters.delta), delay)
            component = adaptive.extract(u, alpha, parameters.beta)
            alpha[np.isnan(u)] = np.nan
            kept = slice(start - first, rows.stop - first)
            yield rows, u[kept], alpha[kept], component[kept]


def _delay(x: Rows, parameters: AdaptiveParameters) -> int:
    from atrialviewer.engine.atrial import adaptive

    if not parameters.search_delay:
        return parameters.delay_samples
    x = x[:]
    if not (present := np.isfinite(x) & ~distributions.is_flat(x)).any():
        return parameters.delay_samples
    u = _high_passed(x[present.argmax() :][:_SEARCH_SAMPLES], parameters)
    return adaptive.best_delay(u, adaptive.track(u, ATRIAL_FS, parameters.beta, parameters.delta), parameters.beta)


def _high_passed(x: Array, parameters: AdaptiveParameters) -> Array:
    """NaN where the signal is missing or flat."""
    from atrialviewer.engine.filtering import bridge_gaps, remove_baseline

    u = remove_baseline(bridge_gaps(x[:, None].astype(float))[:, 0], ATRIAL_FS, parameters.highpass_hz)
    u[np.isnan(x) | distributions.is_flat(x)] = np.nan
    return u


def _frequency_hz(alpha: Array) -> Array:
    return np.arccos(alpha) * (ATRIAL_FS / (2 * np.pi))


def _finite_mean(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if len(finite) else math.nan
