"""Following the phase of a wave whose cycle is roughly known. Phases are in cycles."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from atrialviewer.engine.atrial.organised.stretch import FS, Stretch, ridge_fit, whitener
from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

_HIGHEST_HZ = 23.0  # of a wave's harmonics
_SEARCHED = np.linspace(0.95, 1.05, 51)  # times the proposed rate
_FFT_SAMPLES = 8192
_KNOT_S = 0.4
_OFFSETS = 60  # steps of the phase in a cycle
_STEP_SD = 0.035  # cycles by which the phase strays from one knot to the next
_INDEPENDENT_SHARE = 0.25  # neighbouring slopes are correlated, and count for this much each
_FLOOR = 0.01
_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Phase:
    """Straight between its knots, and beyond them."""

    knot_s: Array
    turns: Array

    @property
    def cycle_s(self) -> float:
        return float((self.knot_s[-1] - self.knot_s[0]) / (self.turns[-1] - self.turns[0]))

    @property
    def harmonics(self) -> int:
        return max(2, int(_HIGHEST_HZ * self.cycle_s))

    def at(self, time_s: Array) -> Array:
        beyond_s = time_s - time_s.clip(self.knot_s[0], self.knot_s[-1])
        return np.interp(time_s, self.knot_s, self.turns) + beyond_s / self.cycle_s

    def time_of(self, turns: Array) -> Array:
        beyond = turns - turns.clip(self.turns[0], self.turns[-1])
        return np.interp(turns, self.turns, self.knot_s) + beyond * self.cycle_s


@compiled
def harmonic_waves(turns: Array, harmonics: int) -> Array:
    """(samples, 2 * harmonics): the cosine and the sine of each harmonic, side by side."""
    waves = np.empty((len(turns), 2 * harmonics))
    for row in range(len(turns)):
        wave = first = np.exp(2j * np.pi * turns[row])
        for order in range(harmonics):
            waves[row, 2 * order], waves[row, 2 * order + 1] = wave.real, wave.imag
            wave *= first
    return waves


def follow(stretch: Stretch, cycle_s: float) -> Phase:
    """Start from the best steady rate, or from the beats if they keep step with the wave. Then fit the wave to the
    phase and the phase to the wave in turn.
    """
    first_s, last_s = stretch.time_s[[0, -1]]
    knot_s = np.linspace(first_s, last_s, max(2, round((last_s - first_s) / _KNOT_S) + 1))
    left = stretch.without_t_waves
    white = left @ whitener(left.T @ left, _FLOOR)
    starts = [Phase(knot_s, knot_s * _steady_rate_hz(stretch, white, cycle_s))]
    if locked := _in_step_with_beats(stretch, cycle_s):
        starts.append(Phase(knot_s, locked.at(knot_s)))
    harmonics = starts[0].harmonics
    powers = [np.square(harmonic_waves(start.at(stretch.time_s), harmonics).T @ white).sum() for start in starts]
    phase = starts[np.argmax(powers)]
    for _ in range(_ROUNDS):
        phase = _refined(stretch, phase, harmonics)
    return phase


def _steady_rate_hz(stretch: Stretch, white: Array, cycle_s: float) -> float:
    """The rate whose whole comb of harmonics holds the most power."""
    filled = np.zeros((white.shape[1], _FFT_SAMPLES), np.float32)
    filled[:, stretch.row - stretch.row[0]] = white.T
    rate_hz = _SEARCHED / cycle_s
    comb_hz = np.outer(rate_hz, np.arange(1, max(2, int(_HIGHEST_HZ * cycle_s)) + 1))
    lines = fft.rfft(filled)[:, np.round(comb_hz * _FFT_SAMPLES / FS).astype(int)]
    return float(rate_hz[np.square(np.abs(lines)).sum(axis=(0, 2)).argmax()])


def _in_step_with_beats(stretch: Stretch, cycle_s: float) -> Phase | None:
    beat_s = stretch.pulse.time_s[stretch.beats][stretch.pulse.conducted[stretch.beats]]
    cycles = np.diff(beat_s) / cycle_s
    whole = np.maximum(cycles.round(), 1)
    if len(cycles) < 2 or np.abs(cycles / whole - 1).mean() > 0.08:
        return None
    return Phase(beat_s, np.r_[0, np.cumsum(whole)])


def _refined(stretch: Stretch, phase: Phase, harmonics: int) -> Phase:
    turns = phase.at(stretch.time_s)
    design = np.hstack([harmonic_waves(turns, harmonics), stretch.t_waves])
    weights = ridge_fit(design, stretch.slope)
    error = stretch.slope - design @ weights
    to_white = whitener(error.T @ error / len(error), _FLOOR)
    atrial = stretch.slope - stretch.t_waves @ weights[2 * harmonics :]
    wave = harmonic_waves(np.arange(_OFFSETS) / _OFFSETS, harmonics) @ weights[: 2 * harmonics] @ to_white
    # The log-likelihood of each sample, if it lay at each place in the cycle.
    match = atrial @ to_white @ wave.T - np.square(wave).sum(axis=1) / 2
    knot = np.round((stretch.time_s - phase.knot_s[0]) / (phase.knot_s[1] - phase.knot_s[0])).astype(np.int64)
    place = np.round(turns * _OFFSETS).astype(np.int64) % _OFFSETS
    offset = _likeliest_offsets(_INDEPENDENT_SHARE * match, knot, place, len(phase.knot_s)) / _OFFSETS
    padded = np.r_[2 * offset[0] - offset[1], offset, 2 * offset[-1] - offset[-2]]
    return Phase(phase.knot_s, phase.turns + np.convolve(padded, [0.2, 0.6, 0.2], "valid"))


def _likeliest_offsets(match: Array, knot: Array, place: Array, knots: int) -> Array:
    """Viterbi's path of the phase's correction at each knot, in steps, and not wrapped."""
    score, steps = np.zeros((knots, _OFFSETS)), np.zeros((knots, _OFFSETS), np.int64)
    _score_ways(match, knot, place, score, steps)
    path = [int(score[-1].argmax())]
    for index in range(knots - 1, 0, -1):
        path.append(path[-1] - int(steps[index, path[-1] % _OFFSETS]))
    return np.array(path[::-1])


@compiled
def _score_ways(match: Array, knot: Array, place: Array, score: Array, steps: Array) -> None:
    """The score of the best way to each offset at each knot, and that way's last step."""
    for sample in range(len(match)):
        own, row, start = score[knot[sample]], match[sample], place[sample]
        for offset in range(_OFFSETS):
            own[offset] += row[start + offset - (_OFFSETS if start + offset >= _OFFSETS else 0)]
    reach = _OFFSETS // 6
    for index in range(1, len(score)):
        for offset in range(_OFFSETS):
            best = -np.inf
            for step in range(-reach, reach + 1):
                value = score[index - 1, (offset - step) % _OFFSETS] - 0.5 * (step / (_STEP_SD * _OFFSETS)) ** 2
                if value > best:
                    best, steps[index, offset] = value, step
            score[index, offset] += best
