"""A quick look at every stretch: how well the slope repeats after each lag, and which cycles deserve a closer one."""

import numpy as np

from atrialviewer.engine.atrial.organised.stretch import FS, MOST_DIMENSIONS, SLOPE_DELAY_S, Slopes
from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

CYCLES = np.arange(16, 48)  # in samples: 128 to 375 a minute
_MULTIPLES = {"third": 1 / 3, "half": 0.5, "early": 0.85, "one": 1, "late": 1.15, "three_halves": 1.5, "two": 2}
_LAGS = np.round(np.outer(CYCLES, list(_MULTIPLES.values()))).astype(int)
MEASURES = [
    *(f"{view}_{lag}" for view in ("repeats", "unlocked_repeats") for lag in _MULTIPLES),
    *("pairs_one", "pairs_two", "unlocked_share", "whole_cycles", "whole_cycles_in_two", "cycles_in_rr", "uneven_rr"),
    *("cycle", "leads"),
]
_MOST_PROPOSALS, _DISTINCT = 2, 0.1  # two cycles that differ by less than this share are the same
_CONTENDS = 5.0  # a second peak may lie this far under the first
_REACH = 96  # lags that are computed
_FLOOR = 0.01  # of the total power, under which a direction is not raised by whitening
_AFTER, _BEFORE = 45, 30  # samples of the mean beat on each side of a QRS


def screen_measures(slopes: Slopes, edges: Array) -> Array:
    """(stretches, cycles, measures), for the stretches between the rows `edges`."""
    beat_s, leads = slopes.pulse.time_s, slopes.slope.shape[1]
    beat_rows = np.round((beat_s - SLOPE_DELAY_S) * FS).astype(np.int64)
    repeats, pairs, unlocked = _repetition(np.ascontiguousarray(slopes.slope), slopes.seen, beat_rows, edges)
    of_pulse = _pulse_measures(beat_s * FS, edges, CYCLES)
    alone = [unlocked[:, None], np.log(CYCLES), np.log(min(leads, MOST_DIMENSIONS))]
    unlocked, cycle, count = (np.broadcast_to(values, of_pulse.shape[:2])[..., None] for values in alone)
    seen_twice = np.sqrt(pairs[:, np.outer(CYCLES, (1, 2))])
    columns = [repeats[:, 0, _LAGS], repeats[:, 1, _LAGS], seen_twice, unlocked, of_pulse, cycle, count]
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
def _repetition(slope: Array, seen: Array, beat_rows: Array, edges: Array) -> tuple[Array, Array, Array]:
    """For each stretch: the correlation at each lag, with the mean beat and without it; the share of samples that
    are seen again after each lag; and the share of the power that is not in the mean beat.
    """
    count = len(edges) - 1
    repeats, pairs = np.zeros((count, 2, _REACH), np.float32), np.zeros((count, _REACH), np.float32)
    unlocked = np.zeros(count, np.float32)
    for index in range(count):
        first, stop = edges[index], edges[index + 1]
        white = _whitened(slope[first:stop])
        mask = np.zeros(white.shape[1], np.float32)
        mask[: stop - first] = seen[first:stop]
        repeats[index, 0], power = _correlation(white, mask)
        _remove_mean_beat(white, mask, beat_rows - first)
        repeats[index, 1], left = _correlation(white, mask)
        _add_lagged(pairs[index], mask, mask)
        pairs[index] *= 2 / (stop - first)
        unlocked[index] = left / (power + 1e-9)
    return repeats, pairs, unlocked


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
def _correlation(white: Array, mask: Array) -> tuple[Array, float]:
    """At each lag, over the pairs of samples that are both seen; and the total power."""
    power = np.zeros(len(mask), np.float32)
    products, sizes = np.zeros(_REACH, np.float32), np.zeros(_REACH, np.float32)
    for index in range(len(white)):
        lead = white[index]
        _add_lagged(products, lead, lead)
        for row in range(len(power)):
            power[row] += lead[row] ** 2
    _add_lagged(sizes, power, mask)
    _add_lagged(sizes, mask, power)
    return np.float32(2) * products / (sizes + np.float32(0.02 * sizes[0] + 1e-12)), power.sum()


@compiled
def _add_lagged(sums: Array, early: Array, late: Array) -> None:
    """Neighbouring slopes say much the same, so every second one is enough."""
    for row in range(0, len(early) - _REACH, 2):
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
