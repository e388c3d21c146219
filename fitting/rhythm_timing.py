"""When the atria and the ventricles beat, in rhythms that are uneven without fibrillation, or even with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import wfdb

from atrialviewer.recording import Array
from fitting.organised_made import log_uniform

P_SHAPES = 4  # the first is the sinus node's
_TAKEN = 200  # intervals of a real pulse: enough for any spell


@dataclass(frozen=True)
class Beat:
    rr_s: float
    p_waves: tuple[tuple[float, int], ...] = ()  # how long before this beat each comes, and its shape
    is_wide: bool = False


@dataclass(frozen=True, eq=False)
class Pulses:
    """Runs of real RR intervals, (runs, _TAKEN)."""

    fibrillating: Array
    uneven: Array  # the most uneven of those outside fibrillation and flutter


Spell = tuple[bool, list[Beat]]  # whether the atria fibrillate, and the beats


def pulses_of(records: list[Path]) -> Pulses:
    """From the MIT-BIH Atrial Fibrillation Database. Its beats are unaudited, so runs with gaps are left out."""
    fibrillating, uneven = [], []
    for record in map(str, records):
        beats, notes = wfdb.rdann(record, "qrs"), wfdb.rdann(record, "atr")
        length = (len(beats.sample) - 1) // _TAKEN * _TAKEN
        runs_s = (np.diff(beats.sample)[:length] / beats.fs).reshape(-1, _TAKEN)
        note = (np.searchsorted(notes.sample, beats.sample[:length]) - 1).clip(0).reshape(-1, _TAKEN)
        is_whole = (note[:, 0] == note[:, -1]) & (runs_s.min(axis=1) > 0.27) & (runs_s.max(axis=1) < 2.6)
        text = np.array(notes.aux_note)[note[:, 0]]
        fibrillating.append(runs_s[is_whole & (text == "(AFIB")][:60])
        others_s = runs_s[is_whole & (text == "(N")]
        uneven.append(others_s[np.argsort(-np.abs(np.diff(np.log(others_s[:, :60]))).mean(axis=1))[:25]])
    return Pulses(np.concatenate(fibrillating), np.concatenate(uneven))


def _sinus_node(rng: np.random.Generator, shortest_s: float, longest_s: float, most_swing: float) -> Iterator[float]:
    """Intervals that swing with the breath, and drift."""
    usual_s, swing = log_uniform(rng, shortest_s, longest_s), log_uniform(rng, 0.005, most_swing)
    breath, breaths_hz, drift = rng.uniform(0, 7), rng.uniform(0.12, 0.33), 0.0
    while True:
        drift = 0.7 * drift + rng.normal(0, 0.4)
        interval_s = usual_s * np.exp(swing * (np.sin(breath) + drift))
        breath += 2 * np.pi * breaths_hz * interval_s
        yield interval_s


def _delay_s(rng: np.random.Generator) -> float:
    """From the peak of the P wave to the middle of the QRS."""
    return rng.uniform(0.11, 0.19) if rng.random() < 0.7 else rng.uniform(0.19, 0.38)


def sinus(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    delay_s = _delay_s(rng)
    return (Beat(rr_s, ((delay_s, 0),)) for rr_s in _sinus_node(rng, 0.6, 1.4, 0.2))


def premature_beats(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """Atrial ones from up to three places, singly, in short runs or blocked, and ventricular ones."""
    node, delay_s, places = _sinus_node(rng, 0.6, 1.4, 0.08), _delay_s(rng), rng.integers(1, P_SHAPES)
    atrial, again, blocked = rng.uniform(0.1, 0.7), rng.uniform(0, 0.55), rng.choice([0, 0, 0.3])
    ventricular, early, spread = rng.choice([0, 0, 0.1, 0.35]), rng.uniform(0.55, 0.8), rng.uniform(0.02, 0.15)
    delays_s, pause_s = delay_s + rng.normal(0, 0.025, P_SHAPES), 0.0
    for usual_s in node:
        coupling_s = max(usual_s * early * np.exp(rng.normal(0, spread)), 0.38)
        shape = int(rng.integers(places)) + 1
        if rng.random() < atrial * blocked:
            yield Beat(pause_s + usual_s + coupling_s, ((usual_s + delay_s, shape), (delay_s, 0)))
        else:
            yield Beat(pause_s + usual_s, ((delay_s, 0),))
        pause_s = 0.0
        if rng.random() < ventricular:
            yield Beat(coupling_s, is_wide=True)
            pause_s = max(usual_s - coupling_s, 0)
        elif rng.random() < atrial:
            for _ in range(min(rng.geometric(1 - again), 4)):
                yield Beat(max(coupling_s * np.exp(rng.normal(0, spread)), 0.36), ((delays_s[shape], shape),))
                shape = int(rng.integers(places)) + 1
            pause_s = rng.uniform(0, 0.3) * usual_s


def atrial_runs(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """Sinus rhythm, and runs of an even tachycardia that start and end at once."""
    slow, delay_s = sinus(rng, pulses), rng.uniform(0.11, 0.2)
    while True:
        yield from islice(slow, rng.integers(1, 10))
        for rr_s in islice(_sinus_node(rng, 0.33, 0.52, 0.04), round(log_uniform(rng, 4, 40))):
            yield Beat(rr_s, ((delay_s, 1),))


def real_uneven(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """An early beat has another P wave."""
    run_s, delay_s = rng.choice(pulses.uneven), _delay_s(rng)
    early_s = 0.8 * np.quantile(run_s[:60], 0.7)
    return (Beat(rr_s, ((delay_s, int(rr_s < early_s)),)) for rr_s in run_s)


def second_degree_block(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """The delay grows until a P wave is dropped (Wenckebach), or stays the same (Mobitz II)."""
    node, first_s = _sinus_node(rng, 0.52, 1.25, 0.1), rng.uniform(0.14, 0.34)
    growth_s, usual_group = rng.uniform(0.08, 0.3) * (rng.random() < 0.8), rng.uniform(1.5, 5)
    last_s = first_s
    while True:
        for place in range(max(round(rng.normal(usual_group, 1)), 1)):
            delay_s = first_s + growth_s * (1 - 0.5**place) * rng.uniform(0.8, 1.2)
            since_s, dropped_s = next(node), next(node) * (place == 0)
            p_waves = ((delay_s, 0), (delay_s + since_s, 0))[: 1 + (place == 0)]
            yield Beat(since_s + dropped_s + delay_s - last_s, p_waves)
            last_s = delay_s


def dissociated(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """An escape rhythm or a pacemaker that takes no notice of the P waves. Some of them may get through."""
    node, delay_s = _sinus_node(rng, 0.55, 1.6, 0.12), _delay_s(rng)
    escape_s, is_wide, captures = rng.uniform(0.75, 1.6), rng.random() < 0.6, rng.choice([0, 0.3, 0.9])
    wave_s = rng.uniform(0, 0.5)  # from the last beat
    while True:
        rr_s, waves_s, is_captured = escape_s * rng.normal(1, 0.005), [], False
        while wave_s < rr_s:
            waves_s.append(wave_s)
            if not is_captured and 0.35 < wave_s < rr_s - delay_s and rng.random() < captures:
                rr_s, is_captured = wave_s + delay_s, True
            wave_s += next(node)
        yield Beat(rr_s, tuple((rr_s - at_s, 0) for at_s in waves_s), is_wide and not is_captured)
        wave_s -= rr_s


def wide_and_even(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """Pacing that follows the P waves or has none to follow, or ventricular tachycardia."""
    if rng.random() < 0.35:
        return (Beat(rr_s, is_wide=True) for rr_s in _sinus_node(rng, 0.28, 0.5, 0.03))
    p_waves = ((_delay_s(rng) + 0.04, 0),) * (rng.random() < 0.6)
    return (Beat(rr_s, p_waves, True) for rr_s in _sinus_node(rng, 0.65, 1.1, 0.04))


def fibrillation(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """Some are slowed, as by drugs, and have wide beats among them, or only wide ones."""
    slower, wide = max(rng.uniform(0.5, 1.6), 1), rng.choice([0, 0, 0, 0.1, 0.25, 1])
    for rr_s in rng.choice(pulses.fibrillating) * slower:
        yield Beat(rr_s, is_wide=rng.random() < wide and (wide == 1 or rr_s < 0.75 * slower))


def paced_fibrillation(rng: np.random.Generator, pulses: Pulses) -> Iterator[Beat]:
    """A pacemaker or an escape rhythm steps in when no beat has been conducted in time."""
    is_paced = rng.random() < 0.8
    escape_s = rng.uniform(0.72, 1.1) if is_paced else rng.uniform(1.1, 1.7)
    conducted = rng.choice([0, 0, 0.05, 0.15, 0.4]) * is_paced
    while True:
        if rng.random() < conducted:
            yield Beat(escape_s * rng.uniform(0.6, 1))
        else:
            yield Beat(escape_s * rng.normal(1, 0.004 if is_paced else 0.012), is_wide=is_paced)


def taken(beats: Iterator[Beat], lasts_s: float) -> list[Beat]:
    first = []
    while lasts_s > 0:
        first.append(next(beats))
        lasts_s -= first[-1].rr_s
    return first
