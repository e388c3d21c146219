"""The summary of an interval: the verdict on its rhythm, and the atrial figures of its valid time."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from atrialviewer.analysis.results import grounds, odds
from atrialviewer.analysis.results.cautions import cautions
from atrialviewer.analysis.results.conduction import conduction_of
from atrialviewer.analysis.results.intervals import intervals
from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.pulse import pulse_of
from atrialviewer.analysis.results.statistics import is_enough, median, ventricular_residue
from atrialviewer.analysis.results.tables import SHORT_EPISODE_S, Episode, Reason, Source, Summary
from atrialviewer.recording import Array

PAPER_WINDOWS = 20


def summarize(measured: Measurements, start_s: float, end_s: float) -> Summary:
    start_s, end_s = max(start_s, measured.start_s), min(end_s, measured.end_s)
    if not start_s < end_s:
        raise ValueError(
            f"The interval holds no analysed time. Choose one within {measured.start_s:g} to {measured.end_s:g} s."
        )
    trend, duration_s = measured.trend, end_s - start_s
    lasts_s = np.diff(measured.frame_edges_s.clip(start_s, end_s))
    by_reason_s = np.bincount(trend.reason, lasts_s, len(Reason))
    valid, valid_s = trend.valid & (lasts_s > 0), float(by_reason_s[Reason.VALID])
    settled = np.flatnonzero(valid)
    if not measured.parameters.profile.two_pass:
        settled = settled[-PAPER_WINDOWS:]  # the published profile is still converging at first

    episodes = [each for each in measured.episodes if each.start_s < end_s and each.end_s > start_s]
    by_rhythm_s: dict[str, float] = defaultdict(float)
    for episode in episodes:
        by_rhythm_s[episode.rhythm] += min(episode.end_s, end_s) - max(episode.start_s, start_s)
    assessable_s = float(lasts_s[measured.assessable].sum())
    # An episode that fills a resting ECG is not a short one.
    shortest_s = min(SHORT_EPISODE_S, measured.end_s - measured.start_s)
    n_short = sum(episode.end_s - episode.start_s < shortest_s - 1e-6 for episode in episodes)
    reader_s = sum(max(0, min(each.end_s, end_s) - max(each.start_s, start_s)) for each in measured.edits.rhythms)

    pulse = pulse_of(measured, start_s, end_s)
    summary = Summary(
        lead=measured.lead,
        atrial_signal=is_enough(valid_s, duration_s),
        rhythm=max(by_rhythm_s, key=by_rhythm_s.__getitem__, default="none"),
        frequency_hz=median(trend.frequency_hz[valid]),
        frequency_sd_hz=float(trend.frequency_hz[valid].std()) if valid.sum() > 1 else math.nan,
        amplitude_uv=median(trend.amplitude_uv[settled]),
        effective_amplitude_uv=median(trend.effective_amplitude_uv[settled]),
        decay=median(trend.decay[settled]),
        snr=median(trend.snr[settled]),
        model_error=median(trend.model_error[settled]),
        start_s=float(start_s),
        end_s=float(end_s),
        valid_s=valid_s,
        valid_fraction=min(1.0, valid_s / duration_s),
        main_reason=Reason(1 + int(by_reason_s[1:].argmax())).text if by_reason_s[1:].any() else "",
        burden=min(1.0, sum(by_rhythm_s.values()) / assessable_s) if assessable_s else math.nan,
        n_beats=len(pulse.beat_s),
        ventricular_rate_bpm=pulse.rate_bpm(),
        ventricular_rate_in_episodes_bpm=pulse.rate_bpm(pulse.in_episodes),
        ventricular_rate_outside_bpm=pulse.rate_bpm(pulse.outside_episodes),
        ventricular_residue=_residue(measured, start_s, end_s, pulse.beat_s),
        warnings=(),
        probability=_probability(measured, episodes, lasts_s),
        source=_source(episodes, reader_s / duration_s),
        reader_s=float(reader_s),
        n_episodes=len(episodes) - n_short,
        n_short_episodes=n_short,
    )
    summary = replace(summary, **intervals(summary, trend, valid))  # type: ignore[arg-type]
    if summary.rhythm == "flutter":
        summary = replace(summary, conduction=conduction_of(measured, start_s, end_s))
    if summary.finding == "not assessed":
        summary = replace(summary, probability=math.nan)
    else:
        summary = replace(summary, reasons=tuple(grounds.reasons(measured, summary, lasts_s)))
    notes, warnings = grounds.notes(measured, summary, lasts_s), cautions(measured, summary, lasts_s, pulse.whole_rr_s)
    return replace(summary, notes=tuple(notes), warnings=tuple(warnings))


def _residue(measured: Measurements, start_s: float, end_s: float, beat_s: Array) -> float:
    if (start_s, end_s, len(beat_s)) == (measured.start_s, measured.end_s, len(measured.beats.time_s)):
        return measured.lead_table[measured.recording.leads.index(measured.lead)].ventricular_residue
    return ventricular_residue(measured.lead_mv.part(measured.samples_of(start_s, end_s)), beat_s - start_s)


def _probability(measured: Measurements, episodes: list[Episode], lasts_s: Array) -> float:
    if episodes:
        return float(np.fmax.reduce([episode.probability for episode in episodes]))
    known = (lasts_s > 0) & np.isfinite(measured.trend.probability)
    if not known.any():
        return math.nan
    if not measured.trend.probability[known].any():  # the reader has ruled all of it out
        return 0.0
    best = odds.of_best_stretch(odds.log_odds_of(measured.trend.probability[known]), lasts_s[known])
    # Seen with what lies around it, no stretch of the interval reached the threshold.
    return min(best, 0.98 * measured.parameters.episodes.threshold)


def _source(episodes: list[Episode], share_set: float) -> str:
    sources = {episode.source for episode in episodes}
    if not episodes:
        return Source.READER if share_set > 0.99 else Source.ANALYSIS
    return next(source for source in (Source.ANALYSIS, Source.READER, Source.ASSUMPTION) if source in sources)
