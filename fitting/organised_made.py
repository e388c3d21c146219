"""Ten-second ECGs whose atria are known: real patients' mean QRST complexes, with waves that are made here.

Arrays are at 100 Hz, in millivolts, in the leads I, II and V1 to V6.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from atrialviewer.engine.segments import Segments
from atrialviewer.engine.simulation.waves import TWELVE_LEADS

FS, DURATION_S = 100, 10
TIME_S = np.arange(FS * DURATION_S) / FS
BEAT_S = np.arange(-32, 61) / FS  # of a host's mean beat
# How the leads see a source that points left, down or back (Dower), and how they see each limb electrode.
_DIPOLE = np.array([
    [0.63, 0.24, -0.52, 0.04, 0.88, 1.21, 1.13, 0.83],
    [-0.24, 1.07, 0.16, 0.16, 0.10, 0.13, 0.13, 0.08],
    [0.06, -0.13, -0.92, -1.39, -1.28, -0.60, -0.09, 0.23],
])  # fmt: skip
_ELECTRODES = np.vstack([np.c_[[[-1, -1], [1, 0], [0, 1]], np.full((3, 6), -1 / 3)], np.eye(8)[2:]])


@dataclass(frozen=True, eq=False)
class Host:
    patient: str
    beat_mv: np.ndarray  # (BEAT_S, leads)
    qrs_onset_s: float
    rr_s: float
    has_p_wave: bool


@dataclass(frozen=True, eq=False)
class Made:
    kind: str
    ecg_mv: np.ndarray  # in twelve leads
    atrial_mv: np.ndarray
    cycle_s: float = np.nan  # of an organised tachyarrhythmia
    conduction: str = ""


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wander(rng, seconds, shape=()):
    """Smooth noise of unit size over TIME_S, which changes within about that many seconds."""
    noise = ndimage.gaussian_filter1d(rng.normal(size=(3 * len(TIME_S), *shape)), seconds * FS / 2, axis=0, truncate=3)
    return noise[len(TIME_S) : -len(TIME_S)] / noise.std()


def _direction(rng):
    """Mostly a dipole that points up or down, seen most by V1, which lies nearest the atria."""
    pattern = rng.normal(size=3) * (0.5, 1, 0.6) @ _DIPOLE * (1, 1, 1.2, 0.7, 0.55, 0.5, 0.45, 0.45)
    pattern += rng.normal(0, 0.2, 8) * (0.5, 0.5, 2, 1, 0.6, 0.4, 0.3, 0.3)
    return pattern / np.abs(pattern).max()


def _pasted(wave_mv, wave_s, at_s):
    span = Segments.around(np.asarray(at_s), wave_s[0], wave_s[-1], FS, len(TIME_S))
    return span.paste(np.broadcast_to(wave_mv, (len(at_s), *wave_mv.shape[-2:])))


def _cut(host, start_s, end_s):
    inside = (start_s - 0.005 < BEAT_S) & (end_s + 0.005 > BEAT_S)
    wave = host.beat_mv[inside]
    return wave - np.linspace(wave[0], wave[-2:].mean(axis=0), len(wave)), BEAT_S[inside]


def p_wave(host):
    """With times from its peak."""
    wave, time_s = _cut(host, -0.26, host.qrs_onset_s - 0.02)
    wave = wave * signal.windows.tukey(len(wave), 0.25)[:, None]
    return wave, time_s - time_s[np.square(wave).sum(axis=1).argmax()]


def ventricles(host, beat_s, rng):
    """The ST-T wave follows the mean rate and, in part, the last interval. Breathing changes each beat a little."""
    end_s = min(BEAT_S[-1], host.rr_s - (0.27 if host.has_p_wave else 0.08))
    wave, time_s = _cut(host, host.qrs_onset_s - 0.02, end_s)
    fine = signal.resample_poly(wave, 4, 1, axis=0)
    rr_s = np.diff(beat_s, prepend=2 * beat_s[0] - beat_s[1])
    usual_s = np.median(rr_s)
    scale = (min(usual_s, 1.3) / host.rr_s) ** rng.uniform(0.25, 0.55) * (rr_s / usual_s) ** rng.uniform(0, 0.3)
    out_s = np.arange(round(time_s[0] * FS), 70) / FS
    source_s = np.where(out_s > 0.05, 0.05 + (out_s - 0.05) / scale[:, None], out_s)
    position = ((source_s - time_s[0]) * 4 * FS).clip(0, len(fine) - 1.001)
    before, fraction = position.astype(int), (position % 1)[..., None]
    beats = (fine[before] * (1 - fraction) + fine[before + 1] * fraction) * (source_s < time_s[-1])[..., None]
    beats *= np.interp(out_s, (0.04, 0.1), (1, rng.uniform(0.5, 1.2)))[:, None]
    breath = np.sin(2 * np.pi * rng.uniform(0.15, 0.4) * beat_s + rng.uniform(0, 7))[:, None, None]
    return _pasted(beats + breath * beats @ rng.normal(0, rng.uniform(0.005, 0.03), (8, 8)), out_s, beat_s)


def noise(rng):
    """Muscle, movement and drift, at each electrode."""
    out = np.zeros((len(TIME_S), 8))
    for seconds, low_mv, high_mv in (0.008, 0.002, 0.02), (0.06, 0.001, 0.012), (0.6, 0.005, 0.08):
        sizes = log_uniform(rng, low_mv, high_mv) * np.exp(rng.normal(0, 0.5, 9))
        out += (wander(rng, seconds, (9,)) * sizes) @ _ELECTRODES
    return out


def tremor(rng):
    """A periodic line that has nothing to do with the heart, in one or two electrodes."""
    turns = np.cumsum(rng.uniform(2.5, 9) * (1 + rng.uniform(0, 0.03) * wander(rng, 1))) / FS
    shake = np.sin(2 * np.pi * turns) + rng.uniform(0, 0.6) * np.sin(4 * np.pi * turns + rng.uniform(0, 7))
    pattern = _ELECTRODES[rng.integers(9)] + rng.choice([0, 1]) * rng.normal() * _ELECTRODES[rng.integers(3)]
    return np.outer(log_uniform(rng, 0.02, 0.2) * shake * (1 + rng.uniform(0, 0.3) * wander(rng, 1)), pattern)


def _one_cycle(rng, cycle_s, donor):
    """(100, leads): a sawtooth, a loop of overlapping humps, or a separate wave with a flat line after it."""
    turn = np.arange(100) / 100

    def hump(centre, width_s):
        return np.exp(-0.5 * (((turn - centre + 0.5) % 1 - 0.5) * cycle_s / width_s) ** 2)

    separate = rng.random() < np.interp(cycle_s, (0.2, 0.36), (0.1, 0.9))
    if separate and rng.random() < 0.5:
        wave, time_s = p_wave(donor)
        wave = wave @ (rng.choice([-1, 1]) * np.eye(8) + rng.normal(0, 0.2, (8, 8)))
        cycle = np.column_stack([np.interp((turn - 0.5) * cycle_s, time_s, lead, 0, 0) for lead in wave.T])
    elif separate:
        parts = [
            hump(0.5 + rng.normal(0, 0.02) / cycle_s, rng.uniform(0.013, 0.035)) for _ in range(rng.integers(1, 4))
        ]
        cycle = sum(np.outer(part, _direction(rng)) for part in parts)
    else:
        parts = [rng.uniform(0.2, 1) * hump(rng.random(), rng.uniform(0.015, 0.06)) for _ in range(rng.integers(1, 4))]
        if rng.random() < 0.7:
            tooth = np.interp(turn, (0, rng.uniform(0.2, 0.5), 1), (0, 1, 0))
            parts.append(rng.uniform(0.7, 2) * ndimage.gaussian_filter1d(tooth, rng.uniform(2, 9), mode="wrap"))
        cycle = sum(np.outer(part, _direction(rng)) for part in parts)
    cycle = ndimage.gaussian_filter1d(cycle, 0.5 / cycle_s, axis=0, mode="wrap")
    return (cycle - cycle.mean(axis=0)) / np.ptp(cycle, axis=0).max()


def _along(cycle, turns):
    return np.column_stack([np.interp(turns, np.arange(100) / 100, lead, period=1) for lead in cycle.T])


def _paced_evenly(rng, interval_s, swing):
    """Times from before the start to after the end, at an interval that swings slowly by that share."""
    count = int(16 / interval_s)
    slow = ndimage.gaussian_filter1d(rng.normal(size=5 * count), log_uniform(rng, 0.5, 3) / interval_s)
    intervals_s = interval_s * (1 + swing * slow[2 * count : 3 * count] / slow.std())
    return np.cumsum(intervals_s) - 2 - rng.uniform(0, 1)


def _conducted(rng, wave_s, cycle_s):
    """The beats, and the name of their conduction."""
    kind = rng.choice(["fixed", "variable", "wenckebach", "block"], p=[0.55, 0.22, 0.16, 0.07])
    if kind == "block":
        return _paced_evenly(rng, rng.uniform(1.0, 1.8), 0.01), "variable"
    ratios = [ratio for ratio in (2, 3, 4, 5) if ratio * cycle_s < 1.45]
    if kind == "fixed":
        steps = np.full(60, rng.choice([ratio for ratio in (2, 2, 2, 2, 3, 4) if ratio in ratios]))
    elif kind == "variable":
        steps = rng.choice(ratios, 60, p=rng.dirichlet(np.full(len(ratios), 1.5)))
    else:  # groups in which the delay grows until a wave is dropped
        least = 1 if cycle_s > 0.33 and rng.random() < 0.5 else 2
        steps = np.resize([*[least] * rng.integers(1, 4), least + rng.integers(1, least + 1)], 60)
    steps = steps[np.cumsum(steps) < len(wave_s)]
    tiring_s, delay_s = rng.uniform(0.02, 0.09) * (kind != "fixed"), [0.0]
    for step in steps[1:]:
        delay_s.append(0.5 * delay_s[-1] + tiring_s if step == steps.min() else 0.0)
    jitter_s = log_uniform(rng, 0.001, 0.006 if kind == "fixed" else 0.025)
    beat_s = wave_s[np.cumsum(steps)] + rng.uniform(0, cycle_s) + delay_s + rng.normal(0, jitter_s, len(steps))
    return np.sort(beat_s), f"{steps[0]}:1" if kind == "fixed" else "variable"


def _organised(rng, donor):
    cycle_s = rng.uniform(0.3, 0.465) if rng.random() < 0.3 else rng.uniform(0.155, 0.3)
    wave_s = _paced_evenly(rng, cycle_s, log_uniform(rng, 0.001, 0.02))
    wave_s += rng.normal(0, rng.uniform(0.0005, 0.003), len(wave_s))
    turns = np.interp(TIME_S, wave_s, np.arange(len(wave_s)))
    atrial = log_uniform(rng, 0.07, 0.4) * _along(_one_cycle(rng, cycle_s, donor), turns)
    atrial *= 1 + rng.uniform(0, 0.12) * wander(rng, 1, (8,))
    beat_s, conduction = _conducted(rng, wave_s, cycle_s)
    return atrial, beat_s, (TIME_S[-1] - TIME_S[0]) / (turns[-1] - turns[0]), conduction


def _sinus(rng, donor):
    """Also with a long PR interval, with every second wave blocked, or with premature beats."""
    blocked = rng.random() < 0.12
    interval_s = rng.uniform(0.52, 0.9) if blocked else log_uniform(rng, 0.36, 1.0)
    wave_s = _paced_evenly(rng, interval_s, log_uniform(rng, 0.002, 0.04))
    if not blocked and rng.random() < 0.15:
        wave_s[:: rng.integers(2, 6)] -= min(rng.uniform(0.15, 0.35) * interval_s, interval_s - 0.3)
    delay_s = rng.uniform(0.11, 0.19) if rng.random() < 0.7 else rng.uniform(0.19, 0.36)
    beat_s = wave_s[:: 1 + blocked] + delay_s
    return rng.uniform(0.7, 1.6) * _pasted(*p_wave(donor), wave_s), beat_s + rng.normal(0, 0.002, len(beat_s))


def _junctional(rng, donor):
    """A regular rhythm, mostly fast, with no P wave or an inverted one after the QRS."""
    interval_s = rng.uniform(0.28, 0.55) if rng.random() < 0.75 else rng.uniform(0.55, 1.5)
    beat_s = _paced_evenly(rng, interval_s, log_uniform(rng, 0.001, 0.015))
    return -rng.choice([0, 1]) * _pasted(*p_wave(donor), beat_s + rng.uniform(0.02, 0.2)), beat_s


def _fibrillation(rng, donor):
    """Coarse waves from one source or a few, whose rates wander apart."""
    rate_hz, atrial = rng.uniform(4.2, 7.5), 0
    for share in (1, rng.uniform(0.3, 0.9), rng.uniform(0.2, 0.6))[: rng.integers(1, 4)]:
        turns = np.cumsum(rate_hz * (1 + rng.uniform(0.05, 0.14) * wander(rng, rng.uniform(0.2, 0.8)))) / FS
        atrial += share * _along(_one_cycle(rng, 1 / rate_hz, donor), turns) * (1 + 0.3 * wander(rng, 0.5, (1,)))
    beat_s = np.cumsum(0.28 + rng.gamma(4, log_uniform(rng, 0.03, 0.18), 60)) - 2
    if rng.random() < 0.12:
        beat_s = _paced_evenly(rng, rng.uniform(0.7, 1.4), 0.003)
    return log_uniform(rng, 0.04, 0.25) * atrial, beat_s


KINDS = {"organised": 0.53, "sinus": 0.2, "junctional": 0.11, "tremor": 0.06, "fibrillation": 0.1}


def made(rng, host: Host, donor: Host) -> Made:
    """`donor` lends its P wave."""
    kind, cycle_s, conduction = str(rng.choice(list(KINDS), p=list(KINDS.values()))), np.nan, ""
    if kind == "organised":
        atrial, beat_s, cycle_s, conduction = _organised(rng, donor)
    else:
        atrial, beat_s = {"junctional": _junctional, "fibrillation": _fibrillation}.get(kind, _sinus)(rng, donor)
    beat_s = beat_s[(beat_s > -1.5) & (beat_s < DURATION_S + 1.5)]
    ecg = ventricles(host, beat_s, rng) + atrial + noise(rng) + (tremor(rng) if kind == "tremor" else 0)
    return Made(kind, ecg @ TWELVE_LEADS, atrial @ TWELVE_LEADS, cycle_s, conduction)
