"""The likeliest path of the fundamental through a series of spectra (compare Sandberg, Stridh and Sörnmo 2008)."""

import numpy as np

from atrialviewer.engine.atrial.peaks import ATRIAL_BAND_HZ, bins_apart, vertex
from atrialviewer.engine.atrial.spectra import PUBLISHED_LOWEST_HZ
from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.recording import Array

PEAK_HALF_WIDTH_HZ = 0.7
SLOW_HZ = 2.0
_COMB_SHARE = 0.2  # of the rate: the teeth of a slow comb are narrower, or they would cover the band
_KNEE_HZ = 6.5  # what is left of T waves and of the baseline lies below this
_JUMP_COST = 15.0
_OUT_OF_BOUNDS = 1e3
_MOST_EVIDENCE = 12  # times the mean level; beyond it a peak gains slowly, so that no one spectrum outweighs the rest
_HABIT, _LEAST_HABIT = 2.0, 0.2
_NEGLIGIBLE = 1e-20  # weights near the end of single precision are slow to multiply


def flatten(spectra: Array, slow: Array, frequency_hz: Array, step_s: float) -> Array:
    """Power with the rise of the background toward low frequencies taken out.

    `slow` holds the magnitude at SLOW_HZ, below any rhythm that is sought. The background is a power law from there
    to the floor at the knee, over the surrounding minute. A peak that stands clear of it is left as it is, so that
    a true slow rhythm is not lost to its own harmonic.
    """
    power = np.square(spectra)
    # A burst of noise counts as one second, like any other.
    scale = 1 / (power[:, np.searchsorted(frequency_hz, PUBLISHED_LOWEST_HZ) :].mean(axis=1, keepdims=True) + 1e-30)

    def usual(values: Array) -> Array:
        return _over_a_minute(values * scale, step_s)

    below, knee = np.searchsorted(frequency_hz, _KNEE_HZ), np.abs(frequency_hz - _KNEE_HZ) < 2
    mean = usual(power[:, : knee.nonzero()[0][-1] + 1])
    floor = np.sort(mean[:, knee[: mean.shape[1]]], axis=1)[:, [knee.sum() // 4]]
    rise = np.log(usual(np.square(slow)) / floor) / float(np.log(_KNEE_HZ / SLOW_HZ))
    height = np.log(_KNEE_HZ / frequency_hz[:below]).astype(np.float32)
    # Cancellation can empty the lowest band and still leave remains above it. Only white noise has no rise at all.
    colour = np.log(floor / usual(power[:, frequency_hz > 0.6 * frequency_hz[-1]].mean(axis=1, keepdims=True)))
    background = np.exp(rise.clip((2 * colour - 0.3).clip(0, 1), 4) * height)
    clear = np.clip((mean[:, :below] / (floor * background) - 4) / 8, 0, 1)
    power[:, :below] *= clear + (1 - clear) / background
    return power


def track_ridge(
    power: Array, frequency_hz: Array, step_s: float, lowest_hz: Array, highest_hz: Array, drift_hz: float
) -> Array:
    """The path through (spectra, leads, bins), in fractional bins. It drifts by about `drift_hz` in a second.

    Each spectrum has its own limits. Where no bin lies between them, the path takes the next one above.
    """
    bins = len(frequency_hz)
    first = np.searchsorted(frequency_hz, lowest_hz).clip(max=bins - 1)
    stop = np.maximum(np.searchsorted(frequency_hz, highest_hz, "right"), first + 1)
    states = np.arange(first.min(), stop.max())
    band = (frequency_hz * ((frequency_hz >= ATRIAL_BAND_HZ[0]) & (frequency_hz <= 20))).astype(np.float32)
    level = power @ band[:, None] / band.sum() + 1e-30
    own = power[..., states[0] : states[-1] + 1] / level
    harmonic = power.take(states + round(float(bins_apart(frequency_hz, 2))), axis=2, mode="clip") / level
    # A harmonic supports its fundamental, but lends a subharmonic no more than that stands above the background.
    evidence = own + np.minimum(harmonic, (own - 2).clip(min=0))
    gain = _MOST_EVIDENCE * np.log1p(evidence / _MOST_EVIDENCE)
    steps_hz = np.subtract.outer(frequency_hz[states], frequency_hz[states])
    # A rhythm stays in its own part of the band, so where the surrounding minute has its power counts too.
    near = np.exp(-0.5 * (steps_hz / PEAK_HALF_WIDTH_HZ) ** 2) * frequency_hz[states, None]
    near = np.where(near > _NEGLIGIBLE, near / near.sum(axis=0), 0).astype(np.float32)
    usual = (_over_a_minute(gain, step_s).reshape(-1, len(states)) @ near).reshape(gain.shape)
    gain = np.ascontiguousarray((gain + _HABIT * np.log(usual + _LEAST_HABIT)).swapaxes(0, 1))
    gain -= np.float32(_OUT_OF_BOUNDS) * ((states < first[:, None]) | (states >= stop[:, None]))
    cost = np.minimum(0.5 * steps_hz**2 / (drift_hz**2 * step_s), _JUMP_COST).astype(np.float32)
    path = states[np.column_stack([_viterbi(lead, cost) for lead in gain])].clip(1, bins - 2)
    around = np.take_along_axis(power, path[..., None] + (-1, 0, 1), axis=2)
    return path + vertex(*np.log(around + 1e-30).transpose(2, 0, 1))


def concentration(power: Array, frequency_hz: Array, track_hz: Array) -> Array:
    """The share of the atrial band's power that lies on the track. Its first harmonic counts for neither side."""
    axis_hz, track = frequency_hz.astype(np.float32), track_hz.astype(np.float32)[..., None]
    on_peak = np.abs(axis_hz - track) < PEAK_HALF_WIDTH_HZ
    on_harmonic = np.abs(axis_hz - 2 * track) < PEAK_HALF_WIDTH_HZ
    in_band = ((axis_hz >= ATRIAL_BAND_HZ[0]) & (axis_hz <= ATRIAL_BAND_HZ[1]) & ~on_harmonic) | on_peak
    return (power * on_peak) @ axis_hz / ((power * in_band) @ axis_hz + 1e-30)


def comb_concentration(power: Array, frequency_hz: Array, track_hz: Array) -> Array:
    """The same for a wave that is known to repeat, whose harmonics count for it: they may hold most of its power."""
    track = track_hz[..., None]
    order = np.maximum(np.round(frequency_hz / track), 1)
    on_comb = np.abs(frequency_hz - order * track) < np.minimum(PEAK_HALF_WIDTH_HZ, _COMB_SHARE * track)
    in_band = (frequency_hz <= ATRIAL_BAND_HZ[1]) & ((frequency_hz >= ATRIAL_BAND_HZ[0]) | on_comb)
    return (power * (on_comb & in_band)) @ frequency_hz / ((power * in_band) @ frequency_hz + 1e-30)


def _over_a_minute(values: Array, step_s: float) -> Array:
    means = np.empty(values.shape, np.float32)
    _sliding_means(packed(values).reshape(len(values), -1), round(61 / step_s), means.reshape(len(values), -1))
    return np.maximum(means, 1e-9, out=means)


@compiled
def _sliding_means(values: Array, size: int, means: Array) -> None:
    """`scipy.ndimage.uniform_filter1d` down the columns, with its mirrored ends."""
    count, columns = values.shape
    sums = np.empty(columns)
    sums[:] = 0
    for last in range(count + size - 1):
        for row, sign in (last, 1.0), (last - size, -1.0):
            if row >= 0:
                source = values[min((row - size // 2) % (2 * count), (size // 2 - 1 - row) % (2 * count))]
                for column in range(columns):
                    sums[column] += sign * source[column]
        if last >= size - 1:
            for column in range(columns):
                means[last - size + 1, column] = sums[column] / size


def _viterbi(gain: Array, cost: Array) -> Array:
    """`gain` is used up."""
    path = np.empty(len(gain), np.int64)
    _walk(gain, cost, np.float32(_JUMP_COST), path)
    return path


@compiled
def _walk(score: Array, cost: Array, jump_cost: np.float32, path: Array) -> None:
    """Add to each gain the score of the best way there, and then trace the best path back."""
    count, states = score.shape
    best = np.empty(states, np.float32)
    for t in range(1, count):
        previous, top = score[t - 1], score[t - 1, 0]
        for state in range(states):
            top = max(top, previous[state])
        best[:] = top - jump_cost
        for origin in range(states):
            start = previous[origin]
            if start > top - jump_cost:  # a jump from the top beats any step from lower down
                for state in range(states):
                    best[state] = max(best[state], start - cost[origin, state])
        for state in range(states):
            score[t, state] += best[state] - top
    for t in range(count - 1, -1, -1):
        top = np.float32(-np.inf)
        path[t] = 0
        for state in range(states):
            total = score[t, state] - cost[path[t + 1], state] if t + 1 < count else score[t, state]
            if total > top:
                top, path[t] = total, state
