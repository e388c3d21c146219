"""Where in a block one atrial wave repeats, and what it looks like."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from atrialviewer.engine.atrial.organised import evidence, screen
from atrialviewer.engine.atrial.organised.network import shipped_network
from atrialviewer.engine.atrial.organised.phase import Phase, follow
from atrialviewer.engine.atrial.organised.stretch import FS, Pulse, Slopes, Stretch, slopes_between_beats
from atrialviewer.engine.atrial.organised.wave import Wave, fit_wave
from atrialviewer.recording import Array

STRETCH_S = 10  # each stretch of about this length is judged by itself
LEAST_LOG_ODDS, MOST_LOG_ODDS = -12.0, 12.0
WORTH_A_LOOK = -4.0  # the screen's log-odds, under which a stretch is passed over
_WORTH_A_START, _SHORT_STRETCHES, _MOST_IN_VAIN = -1.0, 3, 2  # see `_looked_at`
_PASSED_OVER = -4.0  # added to the screen's log-odds there, since a closer look seldom finds anything
_LEAST_BEATS, _LEAST_SEEN_S = 3, 1.5
_SHORTEST_CYCLE_S, _LONGEST_CYCLE_S = 0.155, 0.47
_WHOLE_COMB = 0.8  # of the power in every second or third harmonic shows that the true cycle is that much shorter
_LEAST_WAVES_A_BEAT = 1.2  # at 1:1 nothing tells an atrial tachycardia from a sinus or a junctional one
_ALONE = 4.0  # the most that its neighbours can change a stretch's log-odds
_SAME_CYCLE = 0.1
_SURE = 4.0  # after a cycle with this log-odds, no other is tried
_READER_SAYS = 5.0  # what a reader's word that there is flutter adds to the log-odds of its likeliest cycle


class Told(NamedTuple):
    """A reader's word on a stretch."""

    start_s: float
    end_s: float
    organised: bool
    cycle_s: float | None


@dataclass(frozen=True, eq=False)
class Found:
    waves: list[Wave]  # in order of time
    log_odds: Array  # for each beat: over 0 where a wave is kept
    cycle_s: Array  # for each beat; NaN where none is

    @classmethod
    def nothing(cls, beats: int) -> "Found":
        return cls([], np.full(beats, LEAST_LOG_ODDS), np.full(beats, np.nan))


class _Reading(NamedTuple):
    log_odds: float
    phase: Phase | None = None


def find_waves(ecg: Array, usable: Array, used: list[int], pulse: Pulse, told: Sequence[Told], bar: float) -> Found:
    """In (samples, leads) at FS. The leads in `used` decide, and `bar` is taken from every log-odds."""
    found = Found.nothing(len(pulse.time_s))
    if len(pulse.time_s) < _LEAST_BEATS or not used:
        return found
    slopes = slopes_between_beats(ecg.take(used, axis=1), usable.take(used, axis=1), pulse)
    for start_s, end_s, rows, reading in _readings(slopes, told, bar, len(ecg) / FS):
        beats = slice(*np.searchsorted(pulse.time_s, (start_s, end_s)))
        found.log_odds[beats] = min(max(reading.log_odds, LEAST_LOG_ODDS), MOST_LOG_ODDS)
        if reading.phase and reading.log_odds > 0:
            weights_mv = np.zeros((2 * reading.phase.harmonics, ecg.shape[1]))
            weights_mv[:, used] = fit_wave(Stretch.of(slopes, rows), reading.phase)
            for lead in set(range(ecg.shape[1])) - set(used):
                alone = slopes_between_beats(ecg[:, [lead]], usable[:, [lead]], pulse)
                if can_be_judged(alone, rows):
                    weights_mv[:, [lead]] = fit_wave(Stretch.of(alone, rows), reading.phase)
            found.waves.append(Wave(start_s, end_s, reading.phase, weights_mv))
            found.cycle_s[beats] = found.waves[-1].cycle_at(pulse.time_s[beats])
    found.waves.sort(key=lambda wave: wave.start_s)
    return found


def within(waves: Sequence[Wave], start_s: float, end_s: float, shift_s: float) -> list[Wave]:
    """The parts of the waves in a span, `shift_s` later."""
    return [
        replace(
            wave,
            start_s=max(wave.start_s, start_s) + shift_s,
            end_s=min(wave.end_s, end_s) + shift_s,
            phase=Phase(wave.phase.knot_s + shift_s, wave.phase.turns),
        )
        for wave in waves
        if wave.start_s < end_s and wave.end_s > start_s
    ]


def stretch_edges(samples: int) -> Array:
    count = max(1, round(samples / FS / STRETCH_S))
    return np.round(np.linspace(0, samples, count + 1)).astype(np.int64)


def can_be_judged(slopes: Slopes, rows: slice) -> bool:
    first, stop = np.searchsorted(slopes.pulse.time_s, (rows.start / FS, rows.stop / FS))
    return bool(stop - first >= _LEAST_BEATS and slopes.seen[rows].sum() >= _LEAST_SEEN_S * FS)


def examined(stretch: Stretch, cycle_s: float) -> tuple[Phase, dict[str, float]] | None:
    """The phase and the measures of a wave of about this cycle, unless it would be no tachyarrhythmia."""
    phase = follow(stretch, cycle_s)
    waves_a_beat = stretch.pulse.rr_s[stretch.beats].mean() / phase.cycle_s
    if not _SHORTEST_CYCLE_S <= phase.cycle_s <= _LONGEST_CYCLE_S or waves_a_beat < _LEAST_WAVES_A_BEAT:
        return None
    measures = evidence.measures_of(stretch, phase)
    # What repeats after one cycle does so after two and three, too. The fundamental is told by its whole comb.
    for multiple, share in (2, measures["even_harmonics"]), (3, measures["third_harmonics"]):
        if share > _WHOLE_COMB:
            return examined(stretch, phase.cycle_s / multiple)
    return phase, measures


def with_neighbours(log_odds: Array) -> Array:
    """A rhythm lasts, and chance does not: each stretch takes the median of three, unless it is very sure."""
    if len(log_odds) < 2:
        return log_odds
    padded = np.r_[log_odds[:2].mean(), log_odds, log_odds[-2:].mean()]
    median = np.sort([padded[:-2], log_odds, padded[2:]], axis=0)[1]
    return median.clip(log_odds - _ALONE, log_odds + _ALONE)


def _readings(
    slopes: Slopes, told: Sequence[Told], bar: float, duration_s: float
) -> Iterator[tuple[float, float, slice, _Reading]]:
    """Spans that do not overlap, each with the rows that it was read from."""
    edges = stretch_edges(len(slopes.seen))
    stretches = [slice(*pair) for pair in pairwise(edges)]
    spans_s = pairwise([*(edges[:-1] / FS), duration_s])
    for span_s, rows, reading in zip(spans_s, stretches, _by_evidence(slopes, edges, bar), strict=True):
        for start_s, end_s in _outside(told, *span_s):
            yield start_s, end_s, rows, reading
    for word in (word for word in told if word.organised):
        first_s, last_s = max(word.start_s, 0), min(word.end_s, duration_s)
        count = max(1, round((last_s - first_s) / STRETCH_S))
        for start_s, end_s in pairwise(np.linspace(first_s, last_s, count + 1)):
            if around := _enough_around(slopes, start_s, end_s):
                yield start_s, end_s, around, _as_told(slopes, around, word.cycle_s)


def _by_evidence(slopes: Slopes, edges: Array, bar: float) -> list[_Reading]:
    readings = _looked_at(slopes, edges, min(bar, 0))
    own = np.array([reading.log_odds for reading in readings]) - min(bar, 2 * MOST_LOG_ODDS)
    own = np.where([reading.phase is None for reading in readings], own.clip(max=-1), own)
    agreed = with_neighbours(own)
    for index in np.flatnonzero((agreed > 0) & (own <= 0)):
        # It is carried by its neighbours, so it must have their cycle.
        phase, beside = readings[index].phase, readings[index - 1 if index else 1].phase
        if not (phase and beside and abs(phase.cycle_s / beside.cycle_s - 1) < _SAME_CYCLE):
            agreed[index] = own[index]
    return [_Reading(odds, reading.phase) for odds, reading in zip(agreed, readings, strict=True)]


def _looked_at(slopes: Slopes, edges: Array, bar: float) -> list[_Reading]:
    """A closer look costs as much as fifty screenings. So in a long block it starts at the likeliest stretches only,
    and gives up if it finds nothing. Where it finds a wave, it tries that cycle on both sides.
    """
    screened = shipped_network("screen").log_odds(screen.screen_measures(slopes, edges))
    promise, is_long = screened.max(axis=1), len(screened) > _SHORT_STRETCHES
    readings = [_Reading(odds + _PASSED_OVER) for odds in promise]
    starts = np.flatnonzero(promise > bar + (_WORTH_A_START if is_long else WORTH_A_LOOK))
    waiting: list[tuple[int, list[float]]] = [(int(index), []) for index in starts[np.argsort(promise[starts])]]
    done: set[int] = set()
    in_vain = 0
    while waiting and not (is_long and in_vain == len(done) == _MOST_IN_VAIN):
        index, beside_s = waiting.pop()
        if index in done or not 0 <= index < len(readings):
            continue
        done.add(index)
        cycles_s = beside_s + [cycle_s for cycle_s, _ in screen.proposals(screened[index], bar + WORTH_A_LOOK)]
        log_odds, phase = readings[index] = _likeliest(slopes, slice(*edges[index : index + 2]), cycles_s)
        if phase and log_odds > bar + _WORTH_A_START:
            waiting += [(index - 1, [phase.cycle_s]), (index + 1, [phase.cycle_s])]
        else:
            in_vain += 1
    return readings


def _likeliest(slopes: Slopes, rows: slice, cycles_s: list[float]) -> _Reading:
    """The best of some cycles, after a closer look at each."""
    best, judge = _Reading(LEAST_LOG_ODDS), shipped_network("judge")
    if not can_be_judged(slopes, rows):
        return best
    stretch = Stretch.of(slopes, rows)
    for cycle_s in cycles_s:
        if best.log_odds > _SURE or (best.phase and abs(best.phase.cycle_s / cycle_s - 1) < _SAME_CYCLE / 2):
            continue
        if wave := examined(stretch, cycle_s):
            phase, measures = wave
            log_odds = float(judge.log_odds(np.array([measures[name] for name in judge.measures])))
            best = _Reading(log_odds, phase) if log_odds > best.log_odds else best
    return best


def _as_told(slopes: Slopes, rows: slice, cycle_s: float | None) -> _Reading:
    if cycle_s:
        return _Reading(MOST_LOG_ODDS, follow(Stretch.of(slopes, rows), cycle_s))
    (screened,) = shipped_network("screen").log_odds(screen.screen_measures(slopes, np.array([rows.start, rows.stop])))
    reading = _likeliest(slopes, rows, [cycle_s for cycle_s, _ in screen.proposals(screened, -np.inf)])
    return _Reading(reading.log_odds + _READER_SAYS, reading.phase)


def _enough_around(slopes: Slopes, start_s: float, end_s: float) -> slice | None:
    """A span's rows, and more on each side if it shows too little for a fit."""
    for more_s in range(STRETCH_S // 2):
        first, stop = np.round(np.array([start_s - more_s, end_s + more_s]) * FS).clip(0, len(slopes.seen)).astype(int)
        if can_be_judged(slopes, slice(first, stop)):
            return slice(first, stop)
    return None


def _outside(told: Sequence[Told], start_s: float, end_s: float) -> Iterator[tuple[float, float]]:
    for word in told:
        if word.start_s < end_s and word.end_s > start_s:
            if word.start_s > start_s:
                yield start_s, word.start_s
            start_s = word.end_s
    if start_s < end_s:
        yield start_s, end_s
