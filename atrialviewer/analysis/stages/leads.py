"""The lead stages: the table of all leads, and the choice of the one to analyse."""

from dataclasses import replace

import numpy as np

from atrialviewer.analysis.channels import index_of_lead
from atrialviewer.analysis.results.statistics import (
    RESIDUE_PIECE,
    is_enough,
    median,
    residue_of,
    residue_pieces,
    residue_sums,
)
from atrialviewer.analysis.results.tables import ATRIAL_FS, LeadSummary, Reason, Trend
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.obstacles import Obstacles, has_signal
from atrialviewer.analysis.stages.rhythm import FIBRILLATION, Rhythm
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.recording import Array

_AGREEING_HZ = 0.8
_SLOWEST_HZ, _TOO_SLOW_SAY = 3.5, 0.7


def residues(step: Step, atrial: AtrialSignal) -> list[float]:
    """As `ventricular_residue` gives it for each lead."""
    start_s, signal_mv = step.span_s[0], atrial.signal_mv
    beat_s, leads_mv = atrial.beats.time_s - start_s, list(map(signal_mv.column, range(signal_mv.shape[1])))

    def of_piece(first: int) -> list[Array]:
        given = atrial.key_of(start_s + first / ATRIAL_FS, start_s + (first + RESIDUE_PIECE) / ATRIAL_FS)
        return step.part((step.is_whole, first), given, lambda: [residue_sums(x, beat_s, first) for x in leads_mv])

    by_piece = map(of_piece, residue_pieces(len(signal_mv)))
    return [residue_of(list(sums)) for sums in zip(*by_piece, strict=True)]


def lead_table(
    step: Step,
    atrial: AtrialSignal,
    frames: Frames,
    ridges: Ridges,
    obstacles: Obstacles,
    rhythm: Rhythm,
    reason: Array,
    residue: list[float],
) -> tuple[LeadSummary, ...]:
    atrial_frames = rhythm.atrial if rhythm.atrial.any() else slice(None)
    has_say = np.isin(np.arange(len(residue)), atrial.used) | (not atrial.used)
    # Fibrillation is never this slow: such a peak is what the T waves have left.
    is_too_slow = (ridges.frequency_hz < _SLOWEST_HZ) & ((rhythm.kind == FIBRILLATION) & ~rhythm.has_rate)[:, None]
    say = (has_signal(obstacles.reason) & has_say) * np.where(is_too_slow, np.float32(_TOO_SLOW_SAY), np.float32(1))
    quality = _quality(ridges, say)[atrial_frames].mean(axis=0)
    valid, rms_uv = reason == Reason.VALID, ridges.rms_uv / atrial.kept_at(frames.time_s)[:, None]
    return tuple(
        LeadSummary(
            lead=name,
            quality=float(quality[lead]),
            ventricular_residue=residue[lead],
            **_figures(frames, valid[:, lead], ridges.frequency_hz[:, lead], rms_uv[:, lead]),
        )
        for lead, name in enumerate(step.recording.leads)
    )


def with_trend(row: LeadSummary, frames: Frames, trend: Trend) -> LeadSummary:
    """The analysed lead's row follows the chosen tracker and validity rule, as the summary does."""
    return replace(row, **_figures(frames, trend.valid, trend.frequency_hz, trend.effective_amplitude_uv))  # type: ignore[arg-type]


def chosen_lead(step: Step, atrial: AtrialSignal, table: tuple[LeadSummary, ...]) -> int:
    leads = step.recording.leads
    if step.parameters.lead != "auto":
        return index_of_lead(step.recording, step.parameters.lead)
    if step.parameters.prefer_v1 and "V1" in leads and table[leads.index("V1")].quality > 0:
        return leads.index("V1")
    candidates = atrial.used or range(len(table))
    if not any(table[lead].valid_fraction for lead in candidates):
        # With no waves to choose by, show the lead in which clinicians look for them.
        for usual in ("V1", "II"):
            if usual in leads and table[leads.index(usual)].quality > 0:
                return leads.index(usual)
    return max(candidates, key=lambda lead: (table[lead].frequency_hz > 0, table[lead].quality))


def _quality(ridges: Ridges, say: Array) -> Array:
    """(frames, leads), from 0 to 1: how clear each lead's peak is, and whether the other leads bear it out."""
    by_lead = ridges.clarity.clip(min=0) * say, ridges.frequency_hz
    clarity, frequency_hz = (np.ascontiguousarray(values.T, np.float32) for values in by_lead)
    votes = np.square(clarity)
    support = np.array([(votes * (np.abs(frequency_hz - own) < _AGREEING_HZ)).sum(axis=0) for own in frequency_hz])
    return (clarity * (2 + support / (votes.sum(axis=0) + 1e-9)) / 3).T


def _figures(frames: Frames, valid: Array, frequency_hz: Array, rms_uv: Array) -> dict[str, float]:
    valid_s, duration_s = np.diff(frames.edges_s)[valid].sum(), frames.end_s - frames.start_s
    valid = valid & is_enough(valid_s, duration_s)
    return {
        "frequency_hz": median(frequency_hz[valid]),
        "effective_amplitude_uv": median(rms_uv[valid]),
        "valid_fraction": min(1.0, float(valid_s / duration_s)),
    }
