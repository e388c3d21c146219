"""A quick look at every stretch: how well the slope repeats after each lag, and which cycles deserve a closer one."""

import numpy as np

from atrialviewer.engine.atrial.organised.stretch import FS, MOST_DIMENSIONS, SLOPE_DELAY_S, Slopes, t_wave_scale
from atrialviewer.engine.compiled import compiled
from atrialviewer.engine.segments import covered
from atrialviewer.recording import Array

CYCLES = np.arange(15, 48)  # in samples: 128 to 400 a minute, so that 130 and 350 lie inside
_MULTIPLES = {"third": 1 / 3, "half": 0.5, "early": 0.85, "one": 1, "late": 1.15, "three_halves": 1.5, "two": 2}
_LAGS = np.round(np.outer(CYCLES, list(_MULTIPLES.values()))).astype(int)
_VIEWS = ("repeats", "diastole_repeats", "unlocked_repeats")  # all that is seen; after the T wave; less the mean beat
MEASURES = [
    *(f"{view}_{lag}" for view in _VIEWS for lag in _MULTIPLES),
    *("pairs_one", "pairs_two", "diastole_pairs_one", "diastole_pairs_two", "diastole_share", "unlocked_share"),
    *("whole_cycles", "whole_cycles_in_two", "cycles_in_rr", "uneven_rr", "cycle", "leads"),
]
_MOST_PROPOSALS, _DISTINCT = 2, 0.1  # two cycles that differ by less than this share are the same
_CONTENDS = 5.0  # a second peak may lie this far under the first
_REACH = 96  # lags that are computed
_STRIDE = 3  # neighbouring slopes say much the same
_T_WAVE_S = 0.36  # from the end of the QRS, at the usual rate
_FLOOR = 0.01  # of the total power, under which a direction is not raised by whitening
_AFTER, _BEFORE = 45, 30  # samples of the mean beat on each side of a QRS


def screen_measures(slopes: Slopes, edges: Array) -> Array:
    """(stretches, cycles, measures), for the stretches between the rows `edges`."""
    pulse, (samples, leads) = slopes.pulse, slopes.slope.shape
    beat_rows = np.round((pulse.time_s - SLOPE_DELAY_S) * FS).astype(np.int64)
    in_t_wave = covered(pulse.time_s, pulse.end_s + _T_WAVE_S * t_wave_scale(pulse.rr_s), FS, samples)
    masks = np.array([slopes.seen, slopes.seen & ~in_t_wave], np.float32)
    repeats, pairs, shares = _repetition(np.ascontiguousarray(slopes.slope), masks, beat_rows, edges)
    shape = len(edges) - 1, len(CYCLES), -1
    columns = [
        repeats[:, :, _LAGS].swapaxes(1, 2).reshape(shape),
        np.sqrt(pairs[:, :, np.outer(CYCLES, (1, 2))]).swapaxes(1, 2).reshape(shape),
        shares[:, None].repeat(len(CYCLES), axis=1),
        _pulse_measures(pulse.time_s * FS, edges, CYCLES),
        np.broadcast_to(np.log(CYCLES)[:, None], (*shape[:2], 1)),
        np.full((*shape[:2], 1), np.log(min(leads, MOST_DIMENSIONS))),
    ]
    return np.concatenate(columns, axis=2, dtype=np.float32)


def proposals(log_odds: Array, least: float) -> list[tuple[float, float]]:
    """The highest peaks of one stretch's log-odds, each as a cycle in seconds and its height."""
    padded = np.r_[-np.inf, log_odds, -np.inf]
    peaks = np.flatnonzero((log_odds > padded[:-2]) & (log_odds >= padded[2:]) & (log_odds > least))
    chosen: list[tuple[float, float]] = []
    for peak in peaks[np.argsort(-log_odds[peaks])]:
        cycle_s = float(CYCLES[peak] / FS)
        contends = log_odds[peak] > log_odds.max() - _CONTENDS
        if contends and all(abs(cycle_s / other_s - 1) > _DISTINCT for other_s, _ in chosen):
            chosen.append((cycle_s, float(log_odds[peak])))
    return chosen[:_MOST_PROPOSALS]


@compiled
def _repetition(slope: Array, masks: Array, beat_rows: Array, edges: Array) -> tuple[Array, Array, Array]:
    """For each stretch: each view's correlation at each lag; the share of samples that are seen again after each lag,
    under each of the two masks; and the share of the power that is in the second and in the third view.
    """
    count = len(edges) - 1
    repeats, pairs = np.zeros((count, 3, _REACH), np.float32), np.zeros((count, 2, _REACH), np.float32)
    power = np.zeros((count, 3), np.float32)
    for index in range(count):
        first, stop = edges[index], edges[index + 1]
        white = _whitened(slope[first:stop])
        mask = np.zeros((2, white.shape[1]), np.float32)
        mask[:, : stop - first] = masks[:, first:stop]
        for view in range(2):
            power[index, view] = _correlate(repeats[index, view], white * mask[view], mask[view])
            _add_lagged(pairs[index, view], mask[view], mask[view])
        pairs[index] *= _STRIDE / (stop - first)
        _remove_mean_beat(white, mask[0], beat_rows - first)
        power[index, 2] = _correlate(repeats[index, 2], white, mask[0])
    return repeats, pairs, power[:, 1:] / (power[:, :1] + np.float32(1e-9))


@compiled
def _whitened(slope: Array) -> Array:
    """As (leads, samples and then _REACH zeros), by Gram and Schmidt's method with a floor under each lead's power."""
    count, leads = slope.shape
    white = np.zeros((leads, count + _REACH + leads), np.float32)
    total = 1e-20
    for row in range(count):
        for lead in range(leads):
            white[lead, row] = slope[row, lead]
            total += slope[row, lead] ** 2
    for lead in range(leads):
        own = white[lead]
        own[count + _REACH + lead] = np.sqrt(_FLOOR * total)
        for earlier in range(lead):
            other = white[earlier]
            overlap = np.dot(own, other)
            for row in range(len(own)):
                own[row] -= overlap * other[row]
        own *= np.float32(1 / np.sqrt(np.dot(own, own)))
    return white[:, : count + _REACH].copy()


@compiled
def _correlate(out: Array, white: Array, mask: Array) -> float:
    """At each lag, over the pairs of samples that are both seen. Gives the total power."""
    power = np.zeros(len(mask), np.float32)
    products, sizes = np.zeros(_REACH, np.float32), np.zeros(_REACH, np.float32)
    for index in range(len(white)):
        lead = white[index]
        _add_lagged(products, lead, lead)
        for row in range(len(power)):
            power[row] += lead[row] ** 2
    _add_lagged(sizes, power, mask)
    _add_lagged(sizes, mask, power)
    for lag in range(_REACH):
        out[lag] = 2 * products[lag] / (sizes[lag] + 0.02 * sizes[0] + 1e-12)
    return power.sum()


@compiled
def _add_lagged(sums: Array, early: Array, late: Array) -> None:
    for row in range(0, len(early) - _REACH, _STRIDE):
        value = early[row]
        if value != 0:
            following = late[row : row + _REACH]
            for lag in range(len(sums)):
                sums[lag] += value * following[lag]


@compiled
def _remove_mean_beat(white: Array, mask: Array, beat_rows: Array) -> None:
    elsewhere = _BEFORE + _AFTER
    place = np.full(len(mask), elsewhere)
    for beat in beat_rows:
        for row in range(max(beat - _BEFORE, 0), min(beat + _AFTER, len(mask))):
            if mask[row] and (row >= beat or place[row] == elsewhere):
                place[row] = row - beat + _BEFORE
    counts = np.zeros(elsewhere + 1, np.float32)
    for row in range(len(place)):
        counts[place[row]] += 1
    for index in range(len(white)):
        lead, means = white[index], np.zeros(elsewhere + 1, np.float32)
        for row in range(len(place)):
            means[place[row]] += lead[row]
        means /= counts + np.float32(1e-3)
        means[elsewhere] = 0
        for row in range(len(place)):
            lead[row] -= means[place[row]]


@compiled
def _pulse_measures(beat_rows: Array, edges: Array, cycles: Array) -> Array:
    """How near single RR intervals, and pairs of them, are to whole cycles; their length; and how they vary."""
    measures = np.zeros((len(edges) - 1, len(cycles), 4), np.float32)
    for index in range(len(edges) - 1):
        rr = np.diff(beat_rows[(beat_rows >= edges[index]) & (beat_rows < edges[index + 1])])
        if len(rr) < 2:
            measures[index, :, 2] = 3
            continue
        mean = rr.mean()
        measures[index, :, 3] = np.log(np.abs(np.diff(rr)).mean() / mean + 0.005)
        for column, cycle in enumerate(cycles):
            single = double = 0.0
            for beat in range(1, len(rr)):
                turns, both = rr[beat] / cycle, (rr[beat] + rr[beat - 1]) / cycle
                single += 1 - 4 * abs(turns - np.rint(turns))
                double += 1 - 4 * abs(both - np.rint(both))
            measures[index, column, 0] = single / (len(rr) - 1)
            measures[index, column, 1] = double / (len(rr) - 1)
            measures[index, column, 2] = np.log(mean / cycle)
    return measures
