"""ECGs put together from real parts, to a given timing: QRST complexes, P waves, f-waves and the noise between them.

Arrays are at 100 Hz, in millivolts, in the twelve leads.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal

import atrialviewer as av
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.rhythm.pulse import conducted
from atrialviewer.engine.segments import Segments
from atrialviewer.recording import STANDARD_LEADS, Array
from fitting.organised_made import log_uniform
from fitting.rhythm_timing import P_SHAPES, Spell

FS = 100
_BEAT_S = np.arange(-14, 61) / FS
_P_FROM_S, _P_TO_S = -0.3, -0.06
_WIDE_S = 0.13
_JOIN = 20  # samples


@dataclass(frozen=True, eq=False)
class Parts:
    """Of one resting ECG."""

    narrow_mv: Array | None  # (_BEAT_S, leads), like the next
    wide_mv: Array | None
    rr_s: float
    p_wave_mv: Array  # (samples, leads)
    rest_mv: Array  # the residual without its P waves: noise, or f-waves
    quality: Array  # of each lead's f-waves


def parts_of(recording: av.Recording) -> Parts:
    analysis = av.analyze(recording, end_s=10)
    residual_mv = resample(np.nan_to_num(analysis.residual.samples(0, round(10 * recording.fs))), recording.fs, FS)
    beats, classes = analysis.beats, analysis.classes
    width_s = np.array([each.qrs_end_s - each.qrs_onset_s for each in classes])
    conducted_s = beats.time_s[conducted(width_s[beats.class_index])]
    before = Segments.around(conducted_s, _P_FROM_S, _P_TO_S, FS, len(residual_mv))
    p_wave_mv = _levelled(np.median(before.cut(residual_mv), axis=0))
    templates = {}
    for each, is_wide in reversed(list(zip(classes, width_s > _WIDE_S, strict=True))):
        if not each.mixed:
            at_s = _BEAT_S[(each.qrs_onset_s - 0.025 < _BEAT_S) & (each.t_end_s + 0.04 > _BEAT_S)]
            wave_mv = _levelled(_at(at_s, each.time_s, np.nan_to_num(each.template_mv)))
            templates[bool(is_wide)] = _at(_BEAT_S, at_s, wave_mv)
    rest_mv = residual_mv - before.paste(np.broadcast_to(p_wave_mv, (len(before.first), *p_wave_mv.shape)))
    quality = {row.lead: row.quality for row in analysis.lead_table}
    rr_s, by_lead = float(np.nanmedian(beats.rr_s)), np.array([quality[lead] for lead in recording.leads])
    return Parts(templates.get(False), templates.get(True), rr_s, p_wave_mv, rest_mv[FS // 2 : -FS // 2], by_lead)


def made(spells: list[Spell], host: Parts, wide: Parts, fibrillating: Parts, rng: np.random.Generator) -> av.Recording:
    """`wide` lends its wide beat, and `fibrillating` its f-waves."""
    beats = [beat for _, spell in spells for beat in spell]
    rr_s = np.array([beat.rr_s for beat in beats])
    beat_s, is_wide = np.cumsum(rr_s), np.array([beat.is_wide for beat in beats])
    length = round((beat_s[-1] + 0.3) * FS)
    x = _looped(host.rest_mv, length, rng) * rng.uniform(0.7, 1.5)
    x += _ventricles(host.narrow_mv, host.rr_s, beat_s, rr_s, ~is_wide, length, rng)
    x += _ventricles(wide.wide_mv, wide.rr_s, beat_s, rr_s, is_wide, length, rng)

    p_waves = [(beat_s[at] - early_s, shape) for at, beat in enumerate(beats) for early_s, shape in beat.p_waves]
    if p_waves:
        x += _p_waves(host.p_wave_mv, *np.transpose(p_waves), length, rng)
    fibrillates = np.repeat([flag for flag, _ in spells], [len(spell) for _, spell in spells])
    following = np.searchsorted(beat_s, np.arange(length) / FS).clip(max=len(beats) - 1)
    waves_mv = _looped(fibrillating.rest_mv, length, rng) * rng.uniform(0.7, 1.3)
    return av.Recording.from_array(x + waves_mv * fibrillates[following, None], FS, STANDARD_LEADS)


def _at(time_s: Array, known_s: Array, wave_mv: Array) -> Array:
    return np.stack([np.interp(time_s, known_s, lead, 0, 0) for lead in wave_mv.T], axis=-1)


def _levelled(wave_mv: Array) -> Array:
    return wave_mv - np.linspace(wave_mv[0], wave_mv[-1], len(wave_mv))


def _looped(x: Array, length: int, rng: np.random.Generator) -> Array:
    """Pieces of `x`, some backwards, each fading into the next, so that nothing repeats in step."""
    out, first = np.zeros((length + len(x), x.shape[1])), 0
    while first < length:
        size = rng.integers(len(x) // 2, len(x))
        start = rng.integers(len(x) - size + 1)
        piece = x[start : start + size][:: rng.choice([-1, 1])]
        out[first : first + size] += piece * np.sqrt(signal.windows.tukey(size, 2 * _JOIN / size))[:, None]
        first += size - _JOIN
    return out[:length]


def _ventricles(
    wave_mv: Array, own_rr_s: float, beat_s: Array, rr_s: Array, chosen: Array, length: int, rng: np.random.Generator
) -> Array:
    """The ST-T wave follows the rate and, in part, the last interval. Breathing changes each beat a little."""
    usual_s = np.median(rr_s)
    scale = (min(usual_s, 1.2) / own_rr_s) ** rng.uniform(0.25, 0.5) * (rr_s / usual_s) ** rng.uniform(0, 0.2)
    source_s = np.where(_BEAT_S > 0.07, 0.07 + (_BEAT_S - 0.07) / scale[:, None], _BEAT_S)
    beats_mv = _at(source_s, _BEAT_S, wave_mv) * signal.windows.tukey(len(_BEAT_S), 0.1)[:, None]
    breath = np.sin(2 * np.pi * rng.uniform(0.15, 0.4) * beat_s + rng.uniform(0, 7))[:, None, None]
    beats_mv *= 1 + breath * rng.normal(0, rng.uniform(0.01, 0.08), wave_mv.shape[1])
    beats_mv *= 1 + rng.normal(0, rng.uniform(0, 0.03), (len(beat_s), 1, 1)) * (_BEAT_S > 0.07)[:, None]
    return Segments.around(beat_s, _BEAT_S[0], _BEAT_S[-1], FS, length).paste(beats_mv * chosen[:, None, None])


def _p_waves(wave_mv: Array, at_s: Array, shape: Array, length: int, rng: np.random.Generator) -> Array:
    """Each shape is the host's wave and its slope, in another mixture in each lead."""
    peak_s, leads = np.square(wave_mv).sum(axis=1).argmax() / FS, wave_mv.shape[1]
    slope_mv = 2 * np.gradient(wave_mv, axis=0)
    others = [wave_mv * rng.normal(0.2, 0.7, leads) + slope_mv * rng.normal(0, 0.5, leads) for _ in range(P_SHAPES - 1)]
    waves_mv = log_uniform(rng, 0.5, 1.3) * np.array([wave_mv, *others])[shape.astype(int)]
    return Segments.around(at_s - peak_s, 0, _P_TO_S - _P_FROM_S, FS, length).paste(waves_mv)
