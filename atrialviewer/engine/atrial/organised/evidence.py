"""Measures of whether a stretch holds one wave that repeats with a given phase, and not a P wave, a T wave or noise."""

import numpy as np

from atrialviewer.engine.atrial.organised.phase import Phase, harmonic_waves
from atrialviewer.engine.atrial.organised.stretch import FS, Stretch, ridge_fit, whitener
from atrialviewer.recording import Array

_P_WAVE_S, _P_WIDTH_S = np.arange(0.02, 0.27, 0.022), 0.014  # bumps before the QRS, from which any P wave is made
_FLOOR = 0.004  # of the total power: no model is credited with explaining less
_PARTS = 4


def measures_of(stretch: Stretch, phase: Phase) -> dict[str, float]:
    turns = phase.at(stretch.time_s)
    waves = harmonic_waves(turns, phase.harmonics)
    weights = ridge_fit(np.hstack([waves, stretch.t_waves]), stretch.slope)
    of_wave, t_wave = weights[: waves.shape[1]], stretch.t_waves @ weights[waves.shape[1] :]
    return {
        **_against_rivals(stretch, turns, waves),
        **_periodic_components(stretch, phase, turns),
        **_of_the_wave(stretch, waves, of_wave, t_wave),
        **_of_the_timing(stretch, phase),
    }


def _against_rivals(stretch: Stretch, turns: Array, waves: Array) -> dict[str, float]:
    """How much each explanation lessens what the others leave: the wave, a P wave, and a wave of half the rate."""
    bumps = np.exp(-0.5 * ((stretch.until_qrs_s[:, None].clip(max=1) - _P_WAVE_S) / _P_WIDTH_S) ** 2)
    halves = harmonic_waves(turns / 2, waves.shape[1]).reshape(len(turns), -1, 4)[:, :, :2].reshape(len(turns), -1)
    parts = {"t": stretch.t_waves, "a": 0.3 * waves, "p": 0.5 * bumps, "h": 0.3 * halves}
    owner = np.repeat(list(parts), [part.shape[1] for part in parts.values()])
    design = np.hstack(list(parts.values()))
    gram, products = design.T @ design + 0.05 * np.eye(len(owner)), design.T @ stretch.slope
    total = stretch.slope.T @ stretch.slope
    floor = _FLOOR / len(total) * len(turns) * np.eye(len(total))

    def left_by(names: str) -> Array:
        chosen = np.flatnonzero([name in names for name in owner])
        return total + floor - products[chosen].T @ np.linalg.solve(gram[chosen][:, chosen], products[chosen])

    left = {names: left_by(names) for names in ("t", "ta", "tp", "tap", "tah", "a")}
    comparisons = {
        "wave": ("t", "ta"),
        "p_wave": ("t", "tp"),
        "p_wave_beside_wave": ("ta", "tap"),
        "wave_beside_p_wave": ("tp", "tap"),
        "half_rate": ("ta", "tah"),
        "t_wave_beside_wave": ("a", "ta"),
    }
    before, after = (np.array([left[pair[side]] for pair in comparisons.values()]) for side in (0, 1))
    to_white = np.linalg.inv(np.linalg.cholesky(after))
    gains = np.log(np.linalg.eigvalsh(to_white @ before @ to_white.swapaxes(1, 2)).clip(min=1))
    overall = np.log(np.trace(before, axis1=1, axis2=2) / np.trace(after, axis1=1, axis2=2)).clip(min=0)
    measures = {"unexplained": np.log(np.trace(left["ta"]) / len(turns))}
    for name, gain, whole in zip(comparisons, gains, overall, strict=True):
        sizes = {f"{name}_best": gain[-1], f"{name}_others": gain[:-1].sum(), f"{name}_overall": whole}
        measures |= {key: np.log(size + 0.02) for key, size in sizes.items()}
    return measures


def _periodic_components(stretch: Stretch, phase: Phase, turns: Array) -> dict[str, float]:
    """How well the best mixtures of leads repeat one cycle later. A T wave fills few of the dimensions."""
    first = stretch.row[0]
    filled = np.full((stretch.row[-1] - first + 3, stretch.slope.shape[1]), np.nan)
    filled[stretch.row - first] = stretch.slope
    bend = np.diff(filled, axis=0, append=np.nan)
    position = ((phase.time_of(turns + 1) - stretch.time_s[0]) * FS).clip(max=len(filled) - 2)
    before, fraction = position.astype(int), (position % 1)[:, None]
    measures = {}
    for name, x in ("slope", filled), ("bend", bend):
        early, late = x[stretch.row - first], x[before] * (1 - fraction) + x[before + 1] * fraction
        known = np.isfinite(early[:, 0] + late[:, 0])
        early, late = early[known], late[known]
        if name == "bend" and known.any():
            early, late = early - early.mean(axis=0), late - late.mean(axis=0)
        plain, lagged = early.T @ early + late.T @ late, early.T @ late + late.T @ early
        for suffix, floor in ("", 0.002), ("_strong", 0.05):
            to_white = whitener(plain, floor)
            likeness = np.arctanh(0.99 * np.linalg.eigvalsh(to_white.T @ lagged @ to_white))
            measures[f"{name}_repeats_best{suffix}"] = likeness[-1]
            measures[f"{name}_repeats_second{suffix}"] = likeness[-2:][0]
            measures[f"{name}_repeats_worst{suffix}"] = likeness[0]
        measures[f"{name}_repeats_overall"] = np.trace(lagged) / (np.trace(plain) + 1e-9)
    measures["seen_twice"] = np.sqrt(known.mean())
    return measures


def _of_the_wave(stretch: Stretch, waves: Array, of_wave: Array, t_wave: Array) -> dict[str, float]:
    """Its size and harmonics, and whether it is there all the time: early and late in the stretch, and in the beat."""
    wave, atrial = waves @ of_wave, stretch.slope - t_wave
    error = atrial - wave
    to_white = whitener(error.T @ error, 0.01)
    white_wave, white_atrial = wave @ to_white, atrial @ to_white
    match, power = (white_wave * white_atrial).sum(axis=1), np.square(white_wave).sum(axis=1)
    spread = np.square(white_atrial).sum(axis=1)

    def by_part(order: Array) -> tuple[Array, Array]:
        """The wave's size in each part, and its correlation with what is there."""
        part = np.argsort(np.argsort(order)) * _PARTS // len(order)
        matches, powers, spreads = (np.bincount(part, values) for values in (match, power, spread))
        return matches / (powers + 0.02 * power.sum() + 1e-9), matches / np.sqrt(powers * spreads + 1e-12)

    size_in_time, likeness_in_time = by_part(stretch.row)
    size_in_beat, likeness_in_beat = by_part(stretch.until_qrs_s)
    harmonic = np.square(of_wave @ to_white).reshape(len(of_wave) // 2, -1).sum(axis=1)
    harmonic /= harmonic.sum() + 1e-12
    directions = [part.T @ part for part in (wave, t_wave)]
    norms = np.linalg.norm(directions, axis=(1, 2))
    return {
        "wave_size": np.log(np.square(wave).sum(axis=1).mean() + 1e-4),
        "t_wave_size": np.log(np.square(t_wave).sum(axis=1).mean() + 1e-4),
        "qrs_size": np.log(stretch.qrs_slope + 1e-3),
        "along_t_wave": (directions[0] * directions[1]).sum() / (norms.prod() + 1e-12),
        "first_harmonic": harmonic[0],
        "second_harmonic": harmonic[1],
        "even_harmonics": harmonic[1::2].sum(),
        "third_harmonics": harmonic[2::3].sum(),
        "least_size_in_time": size_in_time.min(),
        "least_likeness_in_time": likeness_in_time.min(),
        "least_size_in_beat": size_in_beat.min(),
        "least_likeness_in_beat": likeness_in_beat.min(),
        "likeness_before_qrs": likeness_in_beat[0],
        "likeness_after_qrs": likeness_in_beat[-1],
    }


def _of_the_timing(stretch: Stretch, phase: Phase) -> dict[str, float]:
    """A circuit keeps its pace, and conducted beats keep their place in its cycle."""
    pulse, beats = stretch.pulse, stretch.beats
    pace = np.diff(phase.turns) / np.diff(phase.knot_s) * phase.cycle_s
    rr_s = pulse.rr_s[beats]
    place = np.exp(2j * np.pi * phase.at(pulse.time_s[beats][pulse.conducted[beats]]))
    return {
        "cycle": np.log(phase.cycle_s),
        "uneven_pace": np.log(pace.std() + 0.003),
        "beats_in_step": np.abs(place.sum()) / max(len(place), 1),
        "cycles_in_rr": np.log(stretch.usual_rr_s / phase.cycle_s),
        "uneven_rr": np.log(np.median(np.abs(np.diff(rr_s, prepend=rr_s[-1]))) / stretch.usual_rr_s + 0.003),
        "spread_of_rr": np.log(np.median(np.abs(rr_s / stretch.usual_rr_s - 1)) + 0.003),
        "seen": np.log(len(stretch.row)),
        "leads": np.log(stretch.slope.shape[1]),
    }
