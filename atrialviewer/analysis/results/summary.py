"""Summaries of valid time: of an interval, of each lead and of each episode."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.tables import ATRIAL_FS, LeadSummary, Reason, Summary
from atrialviewer.recording import Array

ENOUGH_VALID_S, ENOUGH_VALID_FRACTION = 10, 0.25  # either makes a finding
PAPER_WINDOWS = 20
_QRS_SAMPLES = np.arange(-3, 4)  # +-60 ms
_LONGEST_RR_S = 4
_HIGH_RESIDUE = 2.0
_FAINT_CONCENTRATION = 0.47
_TWO_TO_ONE_RR_S = (0.3, 0.5)


def summarize(analysis: Measurements, start_s: float, end_s: float) -> Summary:
    start_s, end_s = max(start_s, analysis.start_s), min(end_s, analysis.end_s)
    if not start_s < end_s:
        raise ValueError(
            f"The interval holds no analysed time. Choose one within {analysis.start_s:g} to {analysis.end_s:g} s."
        )
    trend, duration_s = analysis.trend, end_s - start_s
    lasts_s = np.diff(analysis.frame_edges_s.clip(start_s, end_s))
    by_reason_s = np.bincount(trend.reason, lasts_s, len(Reason))
    valid, valid_s = trend.valid & (lasts_s > 0), float(by_reason_s[Reason.VALID])
    # The published profile is still converging at first, so the paper reads its shape from the last windows.
    settled = np.flatnonzero(valid)[
        slice(None) if analysis.parameters.profile.two_pass else slice(-PAPER_WINDOWS, None)
    ]

    by_rhythm_s: dict[str, float] = {}
    for episode in analysis.episodes:
        if (overlap_s := min(episode.end_s, end_s) - max(episode.start_s, start_s)) > 0:
            by_rhythm_s[episode.rhythm] = by_rhythm_s.get(episode.rhythm, 0) + overlap_s
    assessable_s = float(lasts_s[analysis.assessable].sum())

    beat_s, rr_s = _counted_beats(analysis, start_s, end_s)
    residue = ventricular_residue(analysis.lead_mv[analysis.samples_of(start_s, end_s)], beat_s - start_s)
    summary = Summary(
        lead=analysis.lead,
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
        n_beats=len(beat_s),
        ventricular_rate_bpm=float(60 / rr_s.mean()) if len(rr_s) else math.nan,
        ventricular_residue=residue,
        warnings=(),
    )
    return replace(summary, warnings=tuple(_warnings(analysis, summary, lasts_s, rr_s)))


def _counted_beats(analysis: Measurements, start_s: float, end_s: float) -> tuple[Array, Array]:
    """The beats that are not excluded, and the intervals between them in which no beat can have been lost."""
    rows = slice(*np.searchsorted(analysis.beats.time_s, (start_s, end_s)))
    beat_s, rr_s = analysis.beats.time_s[rows], analysis.beats.rr_s[rows][1:]
    counted, whole = np.ones(len(beat_s), bool), rr_s < _LONGEST_RR_S
    for first_s, last_s in analysis.edits.excluded_s:
        counted &= (beat_s < first_s) | (beat_s > last_s)
        whole &= (beat_s[1:] < first_s) | (beat_s[:-1] > last_s)
    return beat_s[counted], rr_s[whole]


def median(values: Array) -> float:
    """Not available unless most of the values are."""
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if 2 * len(finite) > len(values) else math.nan


def ventricular_residue(x: Array, beat_s: Array) -> float:
    """The atrial signal's mean size within 60 ms of a beat, over that elsewhere. It is 1 if no QRS is left."""
    if not len(beat_s) or len(x) < 3:
        return math.nan
    size = np.abs(x[2:] - x[:-2])  # a difference over 40 ms passes the atrial band, and not the baseline
    in_qrs = np.zeros(len(size), bool)
    in_qrs[(np.round(beat_s * ATRIAL_FS).astype(int)[:, None] - 1 + _QRS_SAMPLES).clip(0, len(size) - 1)] = True
    known = np.isfinite(size)
    inside, outside = size[in_qrs & known], size[~in_qrs & known]
    return float(inside.mean() / outside.mean()) if len(inside) and outside.any() else math.nan


def is_enough(valid_s: float, duration_s: float) -> bool:
    """Whether this much valid time makes a finding."""
    return bool(valid_s >= min(ENOUGH_VALID_S, ENOUGH_VALID_FRACTION * duration_s))


def _warnings(analysis: Measurements, summary: Summary, lasts_s: Array, rr_s: Array) -> Iterator[str]:
    parameters, trend, duration_s = analysis.parameters, analysis.trend, summary.end_s - summary.start_s
    unassessed = lasts_s[~analysis.assessable].sum() / duration_s
    has_spikes = ~analysis.assessable & (trend.reason != Reason.GAP) & (trend.reason != Reason.EXCLUDED)
    if lasts_s[trend.reason == Reason.GAP].sum() > 0.99 * duration_s:
        yield f"Lead {analysis.lead} is flat or missing. Check the electrodes, or choose another lead."
    elif not len(analysis.beats.time_s) and parameters.cancellation.method != "none":
        yield "No beats were found. If this is an atrial signal already, set cancellation.method to none."
    elif lasts_s[trend.valid & ~analysis.assessable].sum() > 0.2 * duration_s:
        yield "Atrial waves run under a regular, wide QRS, as in pacing. That time is left out of episodes and burden."
    elif parameters.cancellation.method == "none" and lasts_s[has_spikes].sum() > 0.2 * duration_s:
        yield "The signal has spikes. If they are QRS complexes, choose a cancellation.method other than none."
    elif unassessed > 0.2:
        yield f"The rhythm could not be judged {unassessed:.0%} of the time."
    fast_and_regular = _steady_share(rr_s, *_TWO_TO_ONE_RR_S) > 0.5
    if summary.rhythm == "none" and fast_and_regular:
        yield "In a regular tachycardia, 2:1 flutter can hide in the QRS and T waves, so it is not ruled out."
    if summary.rhythm == "flutter" and fast_and_regular:
        yield "At 2:1 conduction the flutter waves overlap the T waves, so their amplitude and shape are uncertain."
    if summary.atrial_signal and median(trend.concentration[trend.valid & (lasts_s > 0)]) < _FAINT_CONCENTRATION:
        yield "The atrial peak barely stands out from the noise, so the rate may be off by 60/min or more."
    if summary.atrial_signal and (rival := _rival(analysis)):
        yield (
            f"Lead {rival.lead} is as clear and gives {60 * rival.frequency_hz:.0f}/min over the whole analysis: "
            "the leads do not agree on one rate."
        )
    if summary.valid_s and summary.ventricular_residue > _HIGH_RESIDUE:
        yield "Much of the QRS is left in the atrial signal, so amplitude and shape may be wrong."
    if summary.valid_s and not parameters.profile.two_pass and analysis.end_s - analysis.start_s < 30:
        yield "A one-pass profile needs 30 s to converge: here its shape and SNR read high, even in sinus rhythm."


def _rival(analysis: Measurements) -> LeadSummary | None:
    """The clearest other lead, if it is nearly as clear as the analysed one and over 1 Hz from it."""
    own, *others = sorted(analysis.lead_table, key=lambda row: (row.lead != analysis.lead, -row.quality))
    if others and others[0].quality > 0.85 * own.quality and abs(others[0].frequency_hz - own.frequency_hz) > 1:
        return others[0]
    return None


def _steady_share(rr_s: Array, shortest_s: float, longest_s: float) -> float:
    """The share of RR intervals that lie in a range and differ by under 20 ms from the one before."""
    steady = (rr_s[1:] > shortest_s) & (rr_s[1:] < longest_s) & (np.abs(np.diff(rr_s)) < 0.02)
    return float(steady.mean()) if len(steady) else 0
