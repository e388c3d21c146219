"""An analysis against its recording's reference: the beats, the rhythm, and a simulation's rate and atrial signal."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields

import numpy as np

from atrialviewer.analysis.results.findings import Row, aligned, duration_text
from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.reference import reference_of
from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.recording import Array, Recording

NO_REFERENCE = "This recording has no beat or rhythm annotations, and is no simulation."
_SAME_BEAT_S = 0.15
_LEAST_DISAGREEMENT_S = 2  # an episode's edge is not known more closely, so it is not worth a visit
_LONGEST_RESIDUAL_S = 120


@dataclass(frozen=True, eq=False)
class Disagreements:
    missed_beat_s: Array
    false_beat_s: Array
    missed_s: Array  # (stretches, 2)
    false_s: Array

    @property
    def starts_s(self) -> Array:
        stretches_s = np.concatenate([self.missed_s, self.false_s])
        lasting_s = stretches_s[np.diff(stretches_s)[:, 0] >= _LEAST_DISAGREEMENT_S, 0]
        return np.sort(np.concatenate([self.missed_beat_s, self.false_beat_s, lasting_s]))


@dataclass(frozen=True, eq=False)
class Score:
    """Shares run from 0 to 1. NaN where the reference does not say."""

    sensitivity: float  # of the time in fibrillation or flutter, like the next four
    specificity: float
    predictivity: float
    missed_s: float
    false_s: float
    reference_beats: int
    missed_beats: float
    false_beats: float
    beat_sensitivity: float
    beat_predictivity: float
    frequency_error_hz: float  # RMS, over valid time
    residual_error_uv: float  # RMS, in the analysed lead
    residual_error_ratio: float  # that over the RMS of the true waves
    where: Disagreements = field(repr=False)

    def figures(self) -> dict[str, float]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(_rows(self))

    def text(self) -> str:
        return "\n".join(aligned(self.rows))


def score(analysis: Measurements) -> Score:
    """Against the recording's own annotations, or a simulation's truth. Raises ValueError if there is neither."""
    check_reference(analysis.recording)
    reference = reference_of(analysis.recording)
    true_beat_s = reference.beat_s[(reference.beat_s >= analysis.start_s) & (reference.beat_s < analysis.end_s)]
    has_beats = len(reference.beat_s) > 0
    missed_beat_s, false_beat_s = unmatched(true_beat_s, analysis.beats.time_s if has_beats else np.empty(0))
    hits = len(true_beat_s) - len(missed_beat_s)

    edges_s, is_true, is_found = _rhythm_pieces(analysis, reference.all_episodes_s)
    lasts_s = np.diff(edges_s) if reference.has_rhythm else np.full(len(is_true), np.nan)
    missed, false = is_true & ~is_found, is_found & ~is_true & reference.has_rhythm
    agreed_s = lasts_s @ (is_true & is_found)
    residual_error_uv, true_uv = _residual_error(analysis)
    return Score(
        sensitivity=_share_of_time(agreed_s, lasts_s @ is_true),
        specificity=_share_of_time(lasts_s @ (~is_true & ~is_found), lasts_s @ ~is_true),
        predictivity=_share(agreed_s, lasts_s @ is_found),
        missed_s=float(lasts_s @ missed),
        false_s=float(lasts_s @ false),
        reference_beats=len(true_beat_s),
        missed_beats=len(missed_beat_s) if has_beats else math.nan,
        false_beats=len(false_beat_s) if has_beats else math.nan,
        beat_sensitivity=_share(hits, len(true_beat_s)),
        beat_predictivity=_share(hits, hits + len(false_beat_s)),
        frequency_error_hz=_frequency_error(analysis),
        residual_error_uv=residual_error_uv,
        residual_error_ratio=_share(residual_error_uv, true_uv),
        where=Disagreements(missed_beat_s, false_beat_s, _runs_s(edges_s, missed), _runs_s(edges_s, false)),
    )


def check_reference(recording: Recording) -> None:
    if reference_of(recording).is_empty:
        raise ValueError(f"{NO_REFERENCE} Put a WFDB annotation file, such as NAME.atr, beside its header.")


def unmatched(true_s: Array, found_s: Array) -> tuple[Array, Array]:
    """The beats of each that are left once the nearest have been paired off, one with one."""
    while len(true_s) and len(found_s):
        partner = _nearest(found_s, true_s)
        is_mutual = _nearest(true_s, found_s)[partner] == np.arange(len(true_s))
        paired = is_mutual & (np.abs(found_s[partner] - true_s) < _SAME_BEAT_S)
        if not paired.any():
            break
        true_s, found_s = true_s[~paired], np.delete(found_s, partner[paired])
    return true_s, found_s


def _nearest(among_s: Array, to_s: Array) -> Array:
    return np.searchsorted((among_s[1:] + among_s[:-1]) / 2, to_s)


def _rhythm_pieces(analysis: Measurements, true_s: Array) -> tuple[Array, Array, Array]:
    """The edges of the pieces in which nothing changes, and which pieces lie in a true episode, and in a found one."""
    found_s = np.ravel([(episode.start_s, episode.end_s) for episode in analysis.episodes])
    span_s = analysis.start_s, analysis.end_s
    edges_s = np.unique(np.concatenate([span_s, true_s.ravel(), found_s]).clip(*span_s))
    middles_s = (edges_s[1:] + edges_s[:-1]) / 2
    return edges_s, np.searchsorted(np.sort(true_s.ravel()), middles_s) % 2 == 1, analysis.in_episodes(middles_s)


def _runs_s(edges_s: Array, chosen: Array) -> Array:
    return edges_s[np.flatnonzero(np.diff(chosen, prepend=False, append=False))].reshape(-1, 2)


def _frequency_error(analysis: Measurements) -> float:
    truth, trend = analysis.recording.truth, analysis.trend
    return _rms((trend.frequency_hz - truth.frequency_hz(trend.time_s))[trend.valid]) if truth else math.nan


def _residual_error(analysis: Measurements) -> tuple[float, float]:
    """And the size of the true waves. Both are taken above the baseline, in the first two minutes from their onset."""
    if (truth := analysis.recording.truth) is None:
        return math.nan, math.nan
    episodes_s = reference_of(analysis.recording).all_episodes_s.clip(analysis.start_s, analysis.end_s)
    episodes_s = episodes_s[np.diff(episodes_s)[:, 0] >= _LEAST_DISAGREEMENT_S]
    if not len(episodes_s):
        return math.nan, math.nan
    from atrialviewer.engine.filtering import resample  # the viewer starts without SciPy
    from atrialviewer.engine.measures import without_baseline

    start_s = math.ceil(episodes_s[0, 0])  # a whole second lies on a sample at either rate
    end_s, fs = min(start_s + _LONGEST_RESIDUAL_S, episodes_s[0, 1]), truth.atrial.fs
    true_mv = truth.atrial.samples(round(start_s * fs), round(end_s * fs))[:, truth.atrial.leads.index(analysis.lead)]
    true_mv, found_mv = resample(true_mv, fs, ATRIAL_FS), analysis.lead_mv[analysis.samples_of(start_s, end_s)]
    length = min(len(true_mv), len(found_mv))
    error_mv = without_baseline(np.nan_to_num(found_mv[:length] - true_mv[:length]), ATRIAL_FS)
    return 1000 * _rms(error_mv), 1000 * _rms(without_baseline(true_mv, ATRIAL_FS))


def _rms(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else math.nan


def _share(part: float | Array, whole: float | Array) -> float:
    return float(part / whole) if whole > 0 else math.nan


def _share_of_time(part_s: float | Array, whole_s: float | Array) -> float:
    """A reference that ends a sample before its recording would else give a specificity of 0, from that sample."""
    return _share(part_s, whole_s) if whole_s >= _LEAST_DISAGREEMENT_S else math.nan


def _rows(scored: Score) -> Iterator[Row]:
    if math.isfinite(scored.sensitivity):
        text = f"{scored.sensitivity:.1%} ({duration_text(scored.missed_s)} missed)"
        yield Row("Sensitivity", text, "The share of the reference's fibrillation and flutter that is in our episodes.")
    if math.isfinite(scored.specificity):
        text = f"{scored.specificity:.1%} ({duration_text(scored.false_s)} false)"
        yield Row("Specificity", text, "The share of the reference's other time that is outside our episodes.")
    if math.isfinite(scored.missed_beats):
        text = f"{scored.missed_beats} missed, {scored.false_beats} false, of {scored.reference_beats}"
        yield Row("Beats", text, "A beat is found if one of ours lies within 150 ms of it.")
    if math.isfinite(scored.frequency_error_hz):
        yield Row("Rate error", f"{scored.frequency_error_hz:.3f} Hz", "RMS against the true rate, over valid time.")
    if math.isfinite(scored.residual_error_ratio):
        text = f"{scored.residual_error_uv:.1f} µV ({scored.residual_error_ratio:.0%} of the waves)"
        yield Row("Residual error", text, "RMS against the true atrial signal in the analysed lead, noise included.")
