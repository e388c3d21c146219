"""Simulated recordings whose atrial signal is known. They are drawn by the slice, so any length costs little."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from numbers import Integral, Real

import numpy as np

from atrialviewer.engine.simulation import models, rhythms, waves
from atrialviewer.recording import STANDARD_LEADS, Array, Recording, Truth

KINDS = {
    "af": "Atrial fibrillation",
    "paroxysmal": "Paroxysmal atrial fibrillation",
    "flutter": "Atrial flutter, variable conduction",
    "flutter-fixed": "Atrial flutter, fixed 4:1 conduction",
    "flutter-2to1": "Atrial flutter, fixed 2:1 conduction",
    "atrial-tachycardia": "Atrial tachycardia, 2:1 conduction",
    "sinus": "Sinus rhythm",
    "tremor": "Sinus rhythm, with tremor of the right arm",
    "case-a": "Case A of Stridh and Sörnmo: large, slow waves",
    "case-b": "Case B of Stridh and Sörnmo: small, fast waves",
    "bessel": "Atrial signal of Kodituwakku et al.",
    "bessel-harmonic": "Atrial signal of Kodituwakku et al., with true harmonics",
}
_RHYTHMS: dict[str, Callable[[np.random.Generator, float], rhythms.Rhythm]] = {
    "af": rhythms.fibrillation,
    "paroxysmal": rhythms.paroxysmal,
    "flutter": partial(rhythms.flutter, conduction=(2, 3, 3, 4, 4, 4, 5)),
    "flutter-fixed": partial(rhythms.flutter, conduction=(4,)),
    "flutter-2to1": partial(rhythms.flutter, conduction=(2,)),
    "atrial-tachycardia": rhythms.atrial_tachycardia,
    "sinus": rhythms.sinus,
    "tremor": rhythms.tremor,
    "case-a": partial(rhythms.sawtooth, case=models.CASE_A),
    "case-b": partial(rhythms.sawtooth, case=models.CASE_B),
}
_BLOCK_SAMPLES = 4096
_USUAL_NOISE_MV = 0.006
_USUAL_BARE_SNR_DB = 5.0

Signal = Callable[[Array], Array]  # from times in seconds to (samples, leads) in mV


def simulate(
    kind: str = "af", *, duration_s: float = 60, fs: float | None = None, snr_db: float | None = None, seed: int = 0
) -> Recording:
    """Make a recording of one of the `KINDS`. Its `truth` holds the atrial signal, its frequency and the beats.

    The `bessel` kinds are one lead of atrial signal with no beats, by default at 50 Hz and 5 dB. The others are ECGs,
    by default at 500 Hz with 6 µV of noise. `snr_db` is the power of the atrial signal in its strongest lead over that
    of the white noise; `math.inf` gives none. The same arguments always give the same samples.
    """
    _check(kind, duration_s, fs, snr_db, seed)
    if kind in _RHYTHMS:
        recording = _ecg(kind, duration_s, fs or 500, snr_db, seed)
    else:
        recording = _bare(kind, duration_s, fs or 50, _USUAL_BARE_SNR_DB if snr_db is None else snr_db, seed)
    options = {"kind": kind, "duration_s": duration_s, "fs": fs, "snr_db": snr_db, "seed": seed}
    return replace(recording, name=f"simulated-{kind}", read_options=options)


def _check(kind: str, duration_s: float, fs: float | None, snr_db: float | None, seed: int) -> None:
    if kind not in KINDS:
        raise ValueError(f"There is no simulation called {kind!r}. Choose from {', '.join(KINDS)}.")
    if not (isinstance(duration_s, Real) and 1 <= duration_s <= 7 * 86400):
        raise ValueError(f"The duration must be from 1 s to 7 days (604800 s), not {duration_s!r}.")
    if fs is not None and not (isinstance(fs, Real) and 50 <= fs <= 10000):
        raise ValueError(f"The sampling rate must be from 50 to 10000 Hz, not {fs!r}.")
    if snr_db is not None and not (isinstance(snr_db, Real) and snr_db >= -60):
        raise ValueError(f"The signal-to-noise ratio must be -60 dB or more, not {snr_db!r}.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise ValueError(f"The seed must be a whole number, 0 or more, not {seed!r}.")


def _bare(kind: str, duration_s: float, fs: float, snr_db: float, seed: int) -> Recording:
    def atrial(time_s: Array) -> Array:
        return models.bessel_model(time_s, fs, true_harmonics=kind == "bessel-harmonic")[:, None]

    record = partial(_record, duration_s=duration_s, fs=fs, leads=("V1",), lead_mix=np.eye(1))
    truth = Truth(record(atrial), np.empty(0), models.BESSEL_MODULATION.frequency_hz)
    return replace(record(atrial, noise_mv=_noise_mv(truth.atrial, snr_db), seed=seed), truth=truth)


def _ecg(kind: str, duration_s: float, fs: float, snr_db: float | None, seed: int) -> Recording:
    rng = np.random.default_rng(seed)
    drift, drift_mv = waves.Wander.draw(rng, 0.02, 0.15), rng.normal(0, 0.025, 8)
    rhythm = _RHYTHMS[kind](rng, duration_s)
    p_wave_time_s = rhythm.beat_time_s[rhythm.has_p_wave]
    previous_rr_s = np.diff(rhythm.beat_time_s, prepend=rhythm.beat_time_s[0] - 0.8)

    def atrial(time_s: Array) -> Array:
        signal = rhythm.f_waves(time_s)
        for beat, rows in _beats_within(p_wave_time_s, time_s):
            signal[rows] += waves.draw_beat(time_s[rows] - p_wave_time_s[beat], waves.P_WAVE)
        return signal

    def ecg(time_s: Array) -> Array:
        signal = atrial(time_s) + np.outer(drift(time_s) + 0.4 * rhythms.breath(time_s), drift_mv)
        if rhythm.artefact:
            signal += rhythm.artefact(time_s)
        for beat, rows in _beats_within(rhythm.beat_time_s, time_s):
            shape = waves.ECTOPIC_BEAT if rhythm.is_ectopic[beat] else waves.NORMAL_BEAT
            at_s = rhythm.beat_time_s[beat]
            signal[rows] += waves.draw_beat(
                time_s[rows] - at_s, shape, previous_rr_s[beat], float(rhythms.breath(at_s))
            )
        return signal

    first, stop = (6, 9) if kind.startswith("case-") else (0, 12)  # their table has V1 to V3
    leads, lead_mix = STANDARD_LEADS[first:stop], waves.TWELVE_LEADS[:, first:stop]
    record = partial(_record, duration_s=duration_s, fs=fs, leads=leads, lead_mix=lead_mix)
    truth = Truth(record(atrial), rhythm.beat_time_s, rhythm.frequency_hz)
    noise_mv = _USUAL_NOISE_MV if snr_db is None else _noise_mv(truth.atrial, snr_db)
    return replace(record(ecg, noise_mv=noise_mv, seed=seed), truth=truth)


def _beats_within(beat_time_s: Array, time_s: Array) -> list[tuple[int, slice]]:
    """The beats that reach into these times, each with the samples it covers."""
    before_s, after_s = waves.BEAT_REACH_S
    beats = range(*np.searchsorted(beat_time_s, [time_s[0] - after_s, time_s[-1] - before_s]))
    return [(beat, slice(*np.searchsorted(time_s, beat_time_s[beat] + waves.BEAT_REACH_S))) for beat in beats]


def _noise_mv(atrial: Recording, snr_db: float) -> float:
    """The noise level that gives this ratio over the first ten minutes."""
    power = atrial.samples(0, round(600 * atrial.fs)).var(axis=0).max()
    return math.sqrt(power) * 10 ** (-snr_db / 20)


def _record(
    signal: Signal,
    duration_s: float,
    fs: float,
    leads: tuple[str, ...],
    lead_mix: Array,
    noise_mv: float = 0,
    seed: int = 0,
) -> Recording:
    """Sample a signal by the block. Noise goes in before the leads are mixed, so derived leads stay exact sums."""

    @lru_cache(maxsize=32)
    def block(index: int) -> Array:
        clean = signal((index * _BLOCK_SAMPLES + np.arange(_BLOCK_SAMPLES)) / fs)
        noise = np.random.default_rng([seed, index, 1]).normal(0, noise_mv, clean.shape) if noise_mv else 0
        return (clean + noise) @ lead_mix

    def source(start: int, stop: int) -> Array:
        first, last = start // _BLOCK_SAMPLES, (stop - 1) // _BLOCK_SAMPLES
        offset = first * _BLOCK_SAMPLES
        return np.concatenate([block(index) for index in range(first, last + 1)])[start - offset : stop - offset]

    return Recording(float(fs), leads, round(duration_s * fs), source, format="simulated")
