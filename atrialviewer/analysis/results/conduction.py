"""How the atrial waves of an organised rhythm reach the ventricles."""

import numpy as np

from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.recording import Array

NOT_CONDUCTED = -1
_SHORTEST_DELAY_S = 0.11  # from the middle of a wave to the middle of the QRS that it causes
_GAP = 1.6  # cycles between two waves, beyond which the rhythm was interrupted
_LEAST_INTERVALS = 3
_FIXED_SHARE = 0.85  # of the intervals must have one ratio
_WHOLE = 0.2  # an interval within this many cycles of a whole number has that ratio
_ESCAPE_RR_S, _ESCAPE_CHANGE = 0.65, 0.04  # an escape or paced rhythm is slower, and varies by a smaller share
_IN_STEP = 0.8  # the length of the beats' mean phase, over which they follow the waves
_BEATS_JUDGED = 12  # the delay can change, so beats are linked in groups of about this many


def conduction_of(measurements: Measurements, start_s: float, end_s: float) -> str:
    """A ratio such as "2:1"; or "variable", as Wenckebach's groups and complete block are too; or "" without waves."""
    cycles = np.concatenate([np.empty(0), *(_cycles(*run[:2]) for run in _runs(measurements, start_s, end_s))])
    if len(cycles) < _LEAST_INTERVALS:
        return ""
    ratio = round(float(np.median(cycles)))
    usual = np.abs(cycles - ratio) < _WHOLE
    # Beats that are not conducted slip past the waves, however regular they are.
    slips = not usual.any() or abs(cycles[usual].mean() - ratio) > _WHOLE / 4
    return f"{ratio}:1" if ratio and usual.mean() >= _FIXED_SHARE and not slips else "variable"


def conducted_from(measurements: Measurements, start_s: float | None = None, end_s: float | None = None) -> Array:
    """For each of the analysis's beats, the index in `wave_s` of the wave that it was conducted from.

    NOT_CONDUCTED for an ectopic beat, in complete block, outside an organised rhythm, and outside the span if one is
    given. The ECG does not show which wave got through: it is taken to be the last one that came early enough.
    """
    beat_s, wave_s = measurements.beats.time_s, measurements.wave_s
    source = np.full(len(beat_s), NOT_CONDUCTED)
    span_s = measurements.start_s if start_s is None else start_s, measurements.end_s if end_s is None else end_s
    for all_beats, all_turns, first_wave in _runs(measurements, *span_s):
        groups = max(1, len(all_beats) // _BEATS_JUDGED)
        for beats, turns in zip(np.array_split(all_beats, groups), np.array_split(all_turns, groups), strict=True):
            if len(beats) and not _is_dissociated(beat_s[beats], turns):
                near = max(int(turns[0]), first_wave + 1)
                wave = _sources(turns, cycle_s=wave_s[near] - wave_s[near - 1])
                source[beats] = np.where(wave >= first_wave, wave, NOT_CONDUCTED)
    return source


def unbroken(wave_s: Array) -> list[Array]:
    """The indices of each run of waves that follow one another without a gap."""
    if len(wave_s) < 3:
        return []
    cycle_s = np.diff(wave_s)
    beside_s = np.minimum(np.r_[np.inf, cycle_s[:-1]], np.r_[cycle_s[1:], np.inf])
    runs = np.split(np.arange(len(wave_s)), 1 + np.flatnonzero(cycle_s > _GAP * beside_s))
    return [run for run in runs if len(run) >= 3]


def _runs(measurements: Measurements, start_s: float, end_s: float) -> list[tuple[Array, Array, int]]:
    """For each run of waves in a span: its beats that are not ectopic, each one's place in `wave_s` as a fractional
    index, and the index of its first wave.
    """
    from atrialviewer.engine.rhythm.pulse import conducted  # loads SciPy, which the viewer starts without

    beats, wave_s = measurements.beats, measurements.wave_s
    first_wave, stop_wave = np.searchsorted(wave_s, (start_s - 1, end_s + 1))
    width_s = np.array([known.qrs_end_s - known.qrs_onset_s for known in measurements.classes])
    said = np.array([known.said_conducted for known in measurements.classes])
    runs = []
    for waves in unbroken(wave_s[first_wave:stop_wave]):
        waves = waves + first_wave
        first, stop = np.searchsorted(beats.time_s, (max(start_s, wave_s[waves[0]]), min(end_s, wave_s[waves[-1]])))
        if first < stop:
            index = beats.class_index[first:stop]
            own = first + np.flatnonzero(conducted(width_s[index], said[index]))
            runs.append((own, np.interp(beats.time_s[own], wave_s[waves], waves), int(waves[0])))
    return runs


def _cycles(beats: Array, turns: Array) -> Array:
    """The length in cycles of each interval between neighbouring beats."""
    return np.diff(turns)[np.diff(beats) == 1]


def _is_dissociated(beat_s: Array, turns: Array) -> bool:
    """Slow, regular beats that fall anywhere in the cycle."""
    if len(beat_s) <= _LEAST_INTERVALS:
        return False
    rr_s = np.diff(beat_s)
    usual_s = np.median(rr_s)
    escapes = usual_s > _ESCAPE_RR_S and np.percentile(np.abs(rr_s / usual_s - 1), 75) < _ESCAPE_CHANGE
    return bool(escapes and np.abs(np.exp(2j * np.pi * turns).mean()) < _IN_STEP)


def _sources(turns: Array, cycle_s: float) -> Array:
    """Delays span less than a cycle. They are cut where no beat falls, so that like beats get like delays."""
    places = np.sort(turns % 1)
    gaps = np.diff(places, append=places[0] + 1)
    earliest = places[(gaps.argmax() + 1) % len(places)]
    shortest = earliest + np.ceil(_SHORTEST_DELAY_S / cycle_s - earliest)
    return np.floor(turns - shortest + gaps.max() / 2).astype(int)
