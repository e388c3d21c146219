"""A quick look at every stretch: how well the slope repeats after each lag, and which cycles deserve a closer one."""

from itertools import pairwise

import numpy as np

from atrialviewer.engine.atrial.organised.stretch import FS, MOST_DIMENSIONS, SLOPE_DELAY_S, Slopes, t_wave_scale
from atrialviewer.engine.compiled import compiled, packed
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
    repeats, pairs, shares = _repetition(packed(slopes.slope), masks, beat_rows, edges)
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


def _repetition(slope: Array, masks: Array, beat_rows: Array, edges: Array) -> tuple[Array, Array, Array]:
    """For each stretch: each view's correlation at each lag; the share of samples that are seen again after each lag,
    under each of the two masks; and the share of the power that is in the second and in the third view.
    """
    count, leads, lengths = len(edges) - 1, slope.shape[1], np.diff(edges)
    white = np.zeros((count, leads, lengths.max() + _REACH), np.float32)  # zeros follow each stretch
    mask = np.zeros((count, 2, white.shape[2]), np.float32)
    for index, (first, stop) in enumerate(pairwise(edges.tolist())):
        white[index, :, : stop - first], mask[index, :, : stop - first] = slope[first:stop].T, masks[:, first:stop]
    _whiten(white)
    views = np.stack([white * mask[:, :1], white * mask[:, 1:], white], axis=1)
    for index, first in enumerate(edges[:-1].tolist()):
        _remove_mean_beat(views[index, 2], mask[index, 0], beat_rows - first)
    seen, power = mask[:, [0, 1, 0]], np.square(views).sum(axis=2)
    sizes = _lagged(power, seen) + _lagged(seen, power)
    repeats = 2 * _lagged(views, views).sum(axis=2) / (sizes + 0.02 * sizes[..., :1] + 1e-12)
    total = power.sum(axis=2)
    return repeats, _lagged(mask, mask) * (_STRIDE / lengths[:, None, None]), total[:, 1:] / (total[:, :1] + 1e-9)


def _lagged(early: Array, late: Array) -> Array:
    """Along the last axis, the sum of their products at each lag."""
    sums, length = np.zeros((*early.shape[:-1], _REACH), np.float32), early.shape[-1]
    _add_lagged(packed(early).reshape(-1, length), packed(late).reshape(-1, length), sums.reshape(-1, _REACH))
    return sums


@compiled
def _add_lagged(early: Array, late: Array, sums: Array) -> None:
    """Four samples at a step, since storing the sums takes longer than multiplying."""
    length = early.shape[1] - _REACH
    whole = length - length % (4 * _STRIDE)
    for index in range(len(sums)):
        own, values, following = sums[index], early[index], late[index]
        for row in range(0, whole, 4 * _STRIDE):
            a, b, c, d = values[row], values[row + _STRIDE], values[row + 2 * _STRIDE], values[row + 3 * _STRIDE]
            x = following[row:]
            for lag in range(len(own)):
                own[lag] += a * x[lag] + b * x[lag + _STRIDE] + c * x[lag + 2 * _STRIDE] + d * x[lag + 3 * _STRIDE]
        for row in range(whole, length, _STRIDE):
            value, x = values[row], following[row:]
            for lag in range(len(own)):
                own[lag] += value * x[lag]


def _whiten(slopes: Array) -> None:
    """(stretches, leads, samples) in place, by Gram and Schmidt's method with a floor under each lead's power."""
    gram = slopes.astype(float) @ slopes.astype(float).swapaxes(1, 2)
    floor = _FLOOR * (np.trace(gram, axis1=1, axis2=2) + 1e-20)
    root = np.linalg.cholesky(gram + floor[:, None, None] * np.eye(gram.shape[1]))
    slopes[:] = np.linalg.inv(root).astype(np.float32) @ slopes


@compiled
def _remove_mean_beat(white: Array, mask: Array, beat_rows: Array) -> None:
    elsewhere, length = _BEFORE + _AFTER, len(mask)
    place, counts, sums = np.empty(length, np.int64), np.empty(elsewhere + 1), np.empty(elsewhere + 1)
    place[:], counts[:] = elsewhere, 1e-3
    for beat in beat_rows:
        for row in range(max(beat - _BEFORE, 0), min(beat + _AFTER, length)):
            if mask[row] and (row >= beat or place[row] == elsewhere):
                place[row] = row - beat + _BEFORE
    for row in range(length):
        counts[place[row]] += 1
    for lead in range(len(white)):
        sums[:] = 0
        for row in range(length):
            if place[row] != elsewhere:
                sums[place[row]] += white[lead, row]
        for row in range(length):
            white[lead, row] -= sums[place[row]] / counts[place[row]]


def _pulse_measures(beat_rows: Array, edges: Array, cycles: Array) -> Array:
    """How near single RR intervals, and pairs of them, are to whole cycles; their length; and how they vary."""
    measures = np.zeros((len(edges) - 1, len(cycles), 4), np.float32)
    _measure_intervals(beat_rows, np.searchsorted(beat_rows, edges), cycles, measures)
    return measures


@compiled
def _measure_intervals(beat_rows: Array, first_beats: Array, cycles: Array, measures: Array) -> None:
    for index in range(len(measures)):
        beats = beat_rows[first_beats[index] : first_beats[index + 1]]
        if len(beats) < 3:
            measures[index, :, 2] = 3
            continue
        mean, pairs = (beats[-1] - beats[0]) / (len(beats) - 1), len(beats) - 2
        for column, cycle in enumerate(cycles):
            single = double = change = 0.0
            for beat in range(2, len(beats)):
                rr, before = beats[beat] - beats[beat - 1], beats[beat - 1] - beats[beat - 2]
                turns, both = rr / cycle, (rr + before) / cycle
                single += 1 - 4 * abs(turns - np.rint(turns))
                double += 1 - 4 * abs(both - np.rint(both))
                change += abs(rr - before)
            measures[index, column, 0] = single / pairs
            measures[index, column, 1] = double / pairs
            measures[index, column, 2] = np.log(mean / cycle)
            measures[index, column, 3] = np.log(change / pairs / mean + 0.005)
