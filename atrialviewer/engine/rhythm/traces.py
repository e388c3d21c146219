"""What the network sees: each lead's residual and the ECG before each beat, and the pulse. None of it is in volts."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from atrialviewer.engine.rhythm.p_waves import BEFORE_QRS_S, detrended
from atrialviewer.engine.rhythm.pulse import RR_LIMITS_S
from atrialviewer.recording import Array

FS = 50
STEP = 16  # samples between the network's outputs
WAVES = RESIDUAL, ECG_BEFORE, CONDUCTED, ECTOPIC = range(4)
PULSE = LOG_RR, ONE_BEAT_CHANGE, TWO_BEAT_CHANGE, MISFIT = range(4)
_MARGIN = 30 * STEP  # of silence on each side, so that a look at the very end has all its samples
_BASELINE, _LOUDNESS = 21, 201  # samples
_SMALLEST_MV, _LARGEST_MV = 0.004, 100
_P_WAVE = slice(4, None)  # of BEFORE_QRS_S
_MARK = 3.0
_SMALL_CHANGE = 0.04  # of the RR interval; larger changes count by their logarithm


@dataclass(frozen=True, eq=False)
class Traces:
    first: int  # the recording's sample at which they start: a multiple of STEP, so that all spans share one grid
    waves: Array  # (leads, samples, WAVES)
    is_known: Array  # (leads, samples)
    beat_sample: Array  # from `first`
    pulse: Array  # (beats + 1, PULSE), for the interval before each beat; zero after the last

    def pulse_at(self, samples: Array) -> Array:
        return self.pulse[np.searchsorted(self.beat_sample, samples)]


def traces_of(
    residual_mv: Array, first: int, beat_s: Array, is_conducted: Array, ecg_before_mv: Array, pulse: Array
) -> Traces:
    """`residual_mv` is (samples, leads) from sample `first`, and NaN where it is to have no say."""
    start = first // STEP * STEP - _MARGIN
    length = first - start + len(residual_mv) + _MARGIN
    x = np.full((residual_mv.shape[1], length), np.nan, np.float32)
    x[:, first - start : -_MARGIN] = residual_mv.T
    is_known = np.isfinite(x)
    x[~is_known] = 0
    x -= ndimage.uniform_filter1d(x, _BASELINE)
    x.clip(-_LARGEST_MV, _LARGEST_MV, out=x)
    gain = 1 / np.sqrt(np.abs(ndimage.uniform_filter1d(x * x, _LOUDNESS)) + np.float32(_SMALLEST_MV**2))

    waves, beat_sample = np.zeros((*x.shape, len(WAVES)), np.float32), beat_s * FS - start
    waves[..., RESIDUAL] = x * gain
    # The T wave's template can take a P wave out of the residual.
    before = (beat_sample[:, None] + FS * BEFORE_QRS_S[_P_WAVE]).round().astype(int)
    p_waves = detrended(np.nan_to_num(ecg_before_mv[:, _P_WAVE].transpose(2, 0, 1).astype(np.float32)), degree=1)
    waves[:, before, ECG_BEFORE] = 2 * np.arcsinh(p_waves * gain[:, before] / 2)
    kind, (later, earlier) = np.where(is_conducted, CONDUCTED, ECTOPIC), np.modf(beat_sample)
    waves[:, earlier.astype(int), kind] = _MARK * (1 - later)
    waves[:, earlier.astype(int) + 1, kind] = _MARK * later
    return Traces(start, waves, is_known, beat_sample, pulse)


def pulse_of(rr_s: Array, misfit: Array, change_scale: float = 1) -> Array:
    """Each of about unit size, and zero where it is not known."""
    log_rr, pulse = np.log(rr_s.clip(*RR_LIMITS_S)), np.zeros((len(rr_s) + 1, len(PULSE)), np.float32)
    pulse[:-1, LOG_RR], pulse[:-1, MISFIT] = 2 * log_rr + 0.6, 2 * np.sqrt(misfit.clip(0, 2))
    for lag, column in (1, ONE_BEAT_CHANGE), (2, TWO_BEAT_CHANGE):
        pulse[lag:-1, column] = 0.6 * np.arcsinh(change_scale * (log_rr[lag:] - log_rr[:-lag]) / _SMALL_CHANGE)
    return np.nan_to_num(pulse)
