"""What can be seen of the atria: the slope of the ECG between its QRS complexes.

Slopes weigh the atrial waves above the slower T wave and the baseline.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from atrialviewer.engine.ranks import median_of_rows
from atrialviewer.engine.segments import covered
from atrialviewer.recording import Array
from atrialviewer.shipped import resource

FS = 100.0
MOST_DIMENSIONS = 8  # the rank of twelve leads
SLOPE_DELAY_S = 1.5 / FS  # a slope belongs to the middle of its four samples
T_SHAPE_S = np.arange(0, 0.56, 1 / FS)  # from the end of the QRS, at the usual RR interval
_USUAL_RR_S, _QT_EXPONENT = 0.9, 0.4
_QRS_ONSET_S, _QRS_END_S = (-0.09, -0.04), (0.04, 0.11)
_ECTOPIC_END_S = 0.42
_RATE_SHAPES, _RATE_SHARE = 6, 1.5  # the first T shapes also change with the interval before, by about this share


@dataclass(frozen=True, eq=False)
class Pulse:
    """The beats of a block."""

    time_s: Array
    qrs_s: Array  # (beats, 2): onset and end, from the beat
    conducted: Array

    @cached_property
    def onset_s(self) -> Array:
        return self.time_s + self.qrs_s[:, 0].clip(*_QRS_ONSET_S)

    @cached_property
    def end_s(self) -> Array:
        return self.time_s + self.qrs_s[:, 1].clip(*_QRS_END_S)

    @cached_property
    def rr_s(self) -> Array:
        """The interval before each beat. The first takes the second's."""
        intervals_s = np.diff(self.time_s).clip(0.25, 2.5)
        return np.r_[intervals_s[:1], intervals_s]


@dataclass(frozen=True, eq=False)
class Slopes:
    """Of a block."""

    slope: Array  # (samples, leads), zero where it is not seen
    seen: Array
    pulse: Pulse
    qrs_slope: float  # the usual size of a QRS complex, which stands in for a calibration


def slope_of(x: Array) -> Array:
    """Over 30 ms, and deaf to the ringing that resampling leaves beside a QRS."""
    return (x[3:] + x[2:-1] - x[1:-2] - x[:-3]) / 4


def slope_gain(frequency_hz: Array) -> Array:
    """What `slope_of` makes of a complex wave, at the slope's own time."""
    angle = 2 * np.pi * frequency_hz / FS
    return 0.5j * (np.sin(1.5 * angle) + np.sin(0.5 * angle))


def t_wave_scale(rr_s: Array | float) -> Array:
    return np.clip(rr_s / _USUAL_RR_S, 0.3, 1.4) ** _QT_EXPONENT


def slopes_between_beats(ecg: Array, usable: Array, pulse: Pulse) -> Slopes:
    """An ectopic beat is hidden with its T wave, and so is each end, where a beat may be cut off."""
    slope = slope_of(ecg)
    at_beats = np.round(pulse.time_s * FS).astype(int)[:, None] + np.arange(-5, 3)
    qrs_slope = median_of_rows(np.square(slope.take(at_beats, axis=0, mode="clip")).sum(axis=2).max(axis=1)) ** 0.5

    duration_s = len(ecg) / FS
    end_s = np.where(pulse.conducted, pulse.end_s, pulse.time_s + _ECTOPIC_END_S)
    first_s = np.r_[0, pulse.onset_s, duration_s - 0.08] - SLOPE_DELAY_S
    last_s = np.r_[min(pulse.time_s[0], _ECTOPIC_END_S), end_s, duration_s] - SLOPE_DELAY_S
    reach_s = 0.5 / FS
    seen = ~covered(first_s - reach_s, last_s + reach_s, FS, len(slope))
    if not usable.all():
        whole = (usable[3:] * usable[2:-1] * usable[1:-2] * usable[:-3]) > 0
        slope, seen = slope * whole, seen & whole.any(axis=1)
    return Slopes(slope * seen[:, None], seen, pulse, float(qrs_slope))


@dataclass(frozen=True, eq=False)
class Stretch:
    """The samples that are seen in some seconds, in the leads' principal components."""

    row: Array  # of each sample, in the block
    slope: Array  # (samples, dimensions), with a total power of 1
    to_leads: Array  # (dimensions, leads), back to millivolts
    pulse: Pulse
    qrs_slope: float  # on the scale of `slope`

    @classmethod
    def of(cls, slopes: Slopes, rows: slice) -> "Stretch":
        row = rows.start + np.flatnonzero(slopes.seen[rows])
        slope = slopes.slope[row].astype(float)
        power, axes = np.linalg.eigh(slope.T @ slope / max(len(row), 1))
        axes, size = axes[:, ::-1][:, :MOST_DIMENSIONS], np.sqrt(power.sum()) + 1e-9
        return cls(row, slope @ axes / size, size * axes.T, slopes.pulse, slopes.qrs_slope / size)

    @cached_property
    def time_s(self) -> Array:
        return self.row / FS + SLOPE_DELAY_S

    @cached_property
    def beats(self) -> slice:
        """Those among the samples, and one on each side."""
        first, stop = np.searchsorted(self.pulse.time_s, self.time_s[[0, -1]])
        return slice(max(first - 1, 0), stop + 1)

    @cached_property
    def usual_rr_s(self) -> float:
        return float(np.median(self.pulse.rr_s[self.beats]))

    @cached_property
    def last_beat(self) -> Array:
        """For each sample, the beat before it; -1 if there is none."""
        return np.searchsorted(self.pulse.time_s, self.time_s) - 1

    @cached_property
    def until_qrs_s(self) -> Array:
        return np.r_[self.pulse.onset_s, np.inf][self.last_beat + 1] - self.time_s

    @cached_property
    def t_waves(self) -> Array:
        """(samples, shapes): what ST-T waves can look like, each shape at its usual size beside the others."""
        pulse, shapes = self.pulse, _t_shapes()
        log_rr = np.log(pulse.rr_s / self.usual_rr_s).clip(-0.5, 0.5)
        design = np.zeros((len(self.row), shapes.shape[1] + _RATE_SHAPES))
        for beat in self.last_beat, self.last_beat - 1:  # a T wave can outlast the next QRS
            since_s = np.where((beat >= 0) & pulse.conducted[beat], self.time_s - pulse.end_s[beat], np.inf)
            position = (since_s * FS / t_wave_scale(self.usual_rr_s)).clip(0, len(shapes) - 2)
            before, fraction = position.astype(int), (position % 1)[:, None]
            waves = shapes[before] * (1 - fraction) + shapes[before + 1] * fraction
            design += np.hstack([waves, _RATE_SHARE * log_rr[beat, None] * waves[:, :_RATE_SHAPES]])
        return design

    @cached_property
    def without_t_waves(self) -> Array:
        return self.slope - self.t_waves @ ridge_fit(self.t_waves, self.slope)


def ridge_fit(design: Array, values: Array, penalty: float = 0.05) -> Array:
    """Least squares that stays finite where columns cannot be told apart."""
    return np.linalg.solve(design.T @ design + penalty * np.eye(design.shape[1]), design.T @ values)


def whitener(covariance: Array, floor: float) -> Array:
    """Makes the dimensions equal and independent, but raises none by more than `floor` of the total power allows."""
    regular = covariance + (floor * np.trace(covariance) + 1e-12) * np.eye(len(covariance))
    return np.linalg.inv(np.linalg.cholesky(regular)).T


@cache
def _t_shapes() -> Array:
    """(times, shapes): the principal components of real ST-T slopes, then two rows of zeros."""
    return np.pad(np.transpose(resource("t_waves.toml")["shapes"]), ((0, 2), (0, 0)))
