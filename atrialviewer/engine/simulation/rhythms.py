"""When the ventricles beat and what the atria do meanwhile, for each simulated rhythm."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.engine.simulation import waves
from atrialviewer.engine.simulation.models import TAU, Sawtooth
from atrialviewer.recording import Array

_BREATHS_PER_S = 0.23
_TACHYCARDIA_PR_S = 0.18  # from the middle of a wave to the middle of its QRS


@dataclass(frozen=True, eq=False)
class Rhythm:
    beat_time_s: Array
    is_ectopic: Array
    has_p_wave: Array
    f_waves: Callable[[Array], Array]  # of time, in the eight independent leads
    frequency_hz: Callable[[Array], Array]
    artefact: Callable[[Array], Array] | None = None  # in the ECG, and no part of the atrial signal


def breath(time_s: Array | float) -> Array:
    return np.sin(TAU * _BREATHS_PER_S * np.asarray(time_s) + 0.8 * np.sin(TAU * 0.031 * np.asarray(time_s)))


def sinus(rng: np.random.Generator, duration_s: float) -> Rhythm:
    beats = _beats(rng, duration_s, fibrillates=lambda _: False)
    return Rhythm(*beats, lambda t: np.zeros((len(t), 8)), lambda t: np.full(np.shape(t), np.nan))


def tremor(rng: np.random.Generator, duration_s: float) -> Rhythm:
    return replace(sinus(rng, duration_s), artefact=waves.Tremor(rng).samples)


def fibrillation(rng: np.random.Generator, duration_s: float) -> Rhythm:
    atria = waves.Fibrillation(rng)
    return Rhythm(*_beats(rng, duration_s, fibrillates=lambda _: True), atria.samples, atria.frequency_hz)


def paroxysmal(rng: np.random.Generator, duration_s: float) -> Rhythm:
    """Sinus rhythm, with fibrillation in the middle three fifths of the recording, or of every ten minutes."""
    atria, period_s = waves.Fibrillation(rng), min(duration_s, 600)

    def depth_s(time_s: Array | float) -> Array:  # how far into an episode; negative outside one
        return 0.3 * period_s - np.abs(np.asarray(time_s) % period_s - period_s / 2)

    return Rhythm(
        *_beats(rng, duration_s, fibrillates=lambda t: bool(depth_s(t) > 0)),
        lambda t: atria.samples(t) * np.clip(depth_s(t) / 0.2, 0, 1)[:, None],
        lambda t: np.where(depth_s(t) > 0, atria.frequency_hz(t), np.nan),
    )


def flutter(rng: np.random.Generator, duration_s: float, conduction: tuple[int, ...]) -> Rhythm:
    """Each beat follows the last by a number of flutter cycles drawn from `conduction`."""
    cycles = rng.choice(conduction, int(duration_s * waves.FLUTTER_HZ) + 2)
    # The AV node conducts more slowly after a short cycle.
    time_s = (np.cumsum(cycles) - cycles[0] + 2) / waves.FLUTTER_HZ + 0.12 / cycles + rng.normal(0, 0.001, len(cycles))
    time_s = time_s[time_s < duration_s]
    never = np.zeros(len(time_s), bool)
    return Rhythm(time_s, never, never, waves.flutter_waves, lambda t: np.full(np.shape(t), waves.FLUTTER_HZ))


def atrial_tachycardia(rng: np.random.Generator, duration_s: float) -> Rhythm:
    """Every second wave is conducted, and the other falls on the ST segment."""
    time_s = np.arange(1, duration_s * waves.TACHYCARDIA_HZ, 2) / waves.TACHYCARDIA_HZ + _TACHYCARDIA_PR_S
    time_s += rng.normal(0, 0.002, len(time_s))
    time_s = time_s[time_s < duration_s]
    never = np.zeros(len(time_s), bool)
    return Rhythm(time_s, never, never, waves.tachycardia_waves, lambda t: np.full(np.shape(t), waves.TACHYCARDIA_HZ))


def sawtooth(rng: np.random.Generator, duration_s: float, case: Sawtooth) -> Rhythm:
    """A case of the 2001 paper in V1 to V3, under an irregular rhythm with no ectopic beats."""
    beats = _beats(rng, duration_s, fibrillates=lambda _: True, ectopic_share=0)
    return Rhythm(*beats, lambda t: np.pad(case.samples(t), ((0, 0), (2, 3))), case.modulation.frequency_hz)


def _beats(
    rng: np.random.Generator, duration_s: float, fibrillates: Callable[[float], bool], ectopic_share: float = 0.04
) -> tuple[Array, Array, Array]:
    """Times of the beats, which of them are ectopic, and which follow a P wave."""
    beats = []
    time_s, ectopic = 0.45, False
    while time_s < duration_s:
        irregular = fibrillates(time_s)
        beats.append((time_s, ectopic, not irregular and not ectopic))
        pause_s = 0.3 if ectopic else 0.0
        ectopic = irregular and not ectopic and rng.random() < ectopic_share
        if ectopic:
            time_s += rng.normal(0.48, 0.01)
        elif irregular:  # the AV node's refractory period, then a wait for an impulse that gets through
            time_s += 0.42 + pause_s + min(rng.gamma(3.5, 0.1), 1.1)
        else:
            time_s += 0.86 + pause_s - 0.025 * float(breath(time_s)) + rng.normal(0, 0.008)
    times, is_ectopic, has_p_wave = np.array(beats).T
    return times.copy(), is_ectopic > 0, has_p_wave > 0
