"""The second half of the chain, on the 50 Hz signal: tracking, rhythm, validity, profile, episodes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis import time_frequency, tracking, validity
from atrialviewer.analysis.cache import digest
from atrialviewer.analysis.frames import Frames, Section
from atrialviewer.analysis.request import Request
from atrialviewer.analysis.result import Analysis
from atrialviewer.analysis.rhythm import NONE, RHYTHMS, Rhythm, rhythm_of
from atrialviewer.analysis.summary import median, ventricular_residue
from atrialviewer.analysis.tables import ATRIAL_FS, Beats, Episode, LeadSummary, Reason, Spectrogram, Trend
from atrialviewer.analysis.tracking import Ridges, Shapes
from atrialviewer.analysis.ventricular_stages import AtrialSignal
from atrialviewer.engine import line_model, ridge
from atrialviewer.engine.rhythm import runs
from atrialviewer.recording import Array

_FARTHEST_PATTERN = 3.5  # standard deviations; beyond this an episode is like none of the three
_NO_BEATS_S = 4  # with no beat this near, the ECG is unreadable, not merely slow


@dataclass(frozen=True, eq=False)
class Judgement:
    """What is known of every lead before one is chosen."""

    rare: Array  # for each beat
    reliable: Array  # (frames, leads) of reasons, like the next
    reason: Array
    rhythm: Rhythm
    assessable: Array  # for each frame
    lead_table: tuple[LeadSummary, ...]


def describe(request: Request, atrial: AtrialSignal) -> Analysis:
    p, leads = request.parameters, request.recording.leads
    frames = Frames(p.spectrum, *request.span_s)
    ridge_key = atrial.key, frames, replace(p.tracking, method="ridge")
    ridges = request.cached("ridges", ridge_key, lambda: _ridges(request, atrial, frames))
    judged_key = ridge_key, p.beats.min_class_size, p.validity, p.episodes, request.edits.excluded_s
    judgement = request.cached("validity", judged_key, lambda: _judgement(request, atrial, frames, ridges))

    lead = _chosen_lead(request, judgement.lead_table)
    x = atrial.signal_mv[:, lead]
    spectra = request.cached("spectrogram", (atrial.key, frames, lead), lambda: _spectra(request, x, frames))
    adaptive = p.adaptive if p.tracking.method == "adaptive" else None
    trend, shapes = request.cached(
        "profile", (judged_key, lead, p.tracking.method, adaptive, p.profile),
        lambda: _trend(request, atrial, frames, ridges, judgement, spectra, lead),
    )
    episodes = request.cached(
        "episodes", (judged_key, lead, digest(trend.frequency_hz, trend.valid), p.distribution.sigma),
        lambda: _episodes(request, x, frames, judgement.rhythm.kind, trend),
    )
    valid_by_lead = judgement.reason == Reason.VALID
    valid_by_lead[:, lead] = trend.valid
    table = list(judgement.lead_table)
    table[lead] = replace(table[lead], **_lead_figures(frames, trend.valid, trend.frequency_hz, trend.effective_amplitude_uv))
    return Analysis(
        request.recording, p, request.edits, *request.span_s, leads[lead],
        Beats(atrial.beats.time_s, atrial.beats.class_index, judgement.rare), atrial.beats.classes, atrial.alignments,
        atrial.signal_mv, trend, Spectrogram(frames.time_s, frames.transform.frequency_hz, spectra), episodes,
        tuple(table), frames.edges_s, judgement.assessable, valid_by_lead, shapes.profile, shapes.fundamental,
    )


def _ridges(request: Request, atrial: AtrialSignal, frames: Frames) -> Ridges:
    settings = replace(request.parameters.tracking, method="ridge")

    def of_section(section: Section) -> Ridges:
        x = atrial.signal_mv[frames.samples_of(section)]
        return request.cache.get(
            "tracking", (section.index, request.is_whole), (digest(x), frames.parameters, settings),
            lambda: tracking.ridges(x, frames, settings),
        )

    sections = frames.sections(tracking.RIDGE_MARGIN)
    return tracking.joined(request.map("tracking", of_section, sections), sections)


def _judgement(request: Request, atrial: AtrialSignal, frames: Frames, ridges: Ridges) -> Judgement:
    request.progress("validity", 0)
    p, beat_s = request.parameters, atrial.beats.time_s
    rare = atrial.support < p.beats.min_class_size
    reliable = validity.reliability(frames, ridges, beat_s[rare], request.edits.excluded_s, p.validity.method == "snr")
    assessable = (reliable < Reason.GAP).any(axis=1)
    if p.cancellation.method != "none":
        assessable &= frames.near(beat_s, _NO_BEATS_S)
        reliable[~assessable[:, None] & (reliable == Reason.VALID)] = Reason.NOISE
    rhythm = rhythm_of(frames, atrial, ridges, assessable, p.episodes)
    assessable &= ~rhythm.atrial | (rhythm.kind != NONE)  # episodes are not marked under a paced rhythm
    reason = validity.judged(frames, reliable, ridges, rhythm.atrial, p.validity)
    weighed = rhythm.atrial if rhythm.atrial.any() else slice(None)
    quality = validity.lead_quality(ridges, reliable)[weighed].mean(axis=0)
    table = tuple(
        LeadSummary(
            lead=name, quality=float(quality[lead]),
            ventricular_residue=ventricular_residue(atrial.signal_mv[:, lead], beat_s - frames.start_s),
            **_lead_figures(frames, reason[:, lead] == Reason.VALID, ridges.frequency_hz[:, lead], ridges.rms_uv[:, lead]),
        )
        for lead, name in enumerate(request.recording.leads)
    )
    return Judgement(rare, reliable, reason, rhythm, assessable, table)


def _lead_figures(frames: Frames, valid: Array, frequency_hz: Array, rms_uv: Array) -> dict[str, float]:
    return {
        "frequency_hz": median(frequency_hz[valid]),
        "effective_amplitude_uv": median(rms_uv[valid]),
        "valid_fraction": float(np.average(valid, weights=np.diff(frames.edges_s))),
    }


def _chosen_lead(request: Request, table: tuple[LeadSummary, ...]) -> int:
    p, leads = request.parameters, request.recording.leads
    if p.lead != "auto":
        return request.lead_index
    if p.prefer_v1 and "V1" in leads:
        return leads.index("V1")
    return int(np.argmax([row.quality for row in table]))


def _spectra(request: Request, x: Array, frames: Frames) -> Array:
    scale = np.float32(1000 * frames.transform.to_sine_amplitude)
    return np.concatenate(request.map(
        "spectrogram", lambda section: scale * frames.transform.magnitudes(x[frames.samples_of(section)]), frames.sections(0)
    ))


def _trend(
    request: Request, atrial: AtrialSignal, frames: Frames, ridges: Ridges, judgement: Judgement, spectra: Array, lead: int
) -> tuple[Trend, Shapes]:
    request.progress("profile", 0)
    p, transform = request.parameters, frames.transform
    reliable, reason = judgement.reliable[:, lead], judgement.reason[:, lead]
    track_hz, concentration = ridges.frequency_hz[:, lead], ridges.concentration[:, lead]
    if p.tracking.method == "adaptive":
        track_hz = tracking.adaptive_frequency(atrial.signal_mv[:, lead], frames, p.adaptive)
    if p.tracking.method == "profile" or not p.profile.two_pass:
        given_hz = None if p.tracking.method == "profile" else track_hz
        shapes = tracking.sequential_shapes(spectra, transform, reliable == Reason.VALID, given_hz, p.profile)
        track_hz = shapes.frequency_hz
    if p.tracking.method != "ridge":
        concentration = ridge.concentration(np.square(spectra), transform.frequency_hz, track_hz)
        own = Ridges(track_hz[:, None], concentration[:, None], ridges.rms_uv[:, [lead]], ridges.missing[:, [lead]])
        reason = validity.judged(frames, reliable[:, None], own, judgement.rhythm.atrial, p.validity)[:, 0]
    if p.profile.two_pass:
        trusted = (reliable if p.validity.method == "snr" else reason) == Reason.VALID
        trust = trusted + 1e-3 * (reliable < Reason.GAP)  # far from valid time, show the profile of what is there
        sections = frames.sections(math.ceil(14 / p.profile.beta))
        shapes = tracking.joined(request.map(
            "profile", lambda s: tracking.two_pass_shapes(spectra[s.rows], transform, trust[s.rows], track_hz[s.rows], p.profile),
            sections,
        ), sections)
    if p.validity.method == "snr":
        reason = validity.by_snr(reliable, shapes.snr, p.validity.snr_threshold)

    def known(values: Array) -> Array:
        return np.where(reliable == Reason.GAP, np.nan, values).astype(float)

    rms_uv = known(shapes.effective_amplitude_uv)
    trend = Trend(
        frames.time_s, known(track_hz), line_model.peak_amplitude(rms_uv, shapes.decay), rms_uv, known(shapes.decay),
        known(shapes.profile_peak), known(shapes.snr), known(shapes.model_error), known(concentration),
        reason == Reason.VALID, reason,
    )
    return trend, shapes


def _episodes(request: Request, x: Array, frames: Frames, rhythm: Array, trend: Trend) -> tuple[Episode, ...]:
    valid = frames.to_samples(trend.valid)

    def episode(run: tuple[int, int]) -> Episode:
        rows, (start_s, end_s) = slice(*run), frames.edges_s[list(run)]
        samples = slice(*(round((edge_s - frames.start_s) * ATRIAL_FS) for edge_s in (start_s, end_s)))
        pattern = time_frequency.pattern(x[samples], valid[samples], request.parameters.distribution)
        name = pattern.nearest if pattern and pattern.distance <= _FARTHEST_PATTERN else ""
        frequency_hz = median(trend.frequency_hz[rows][trend.valid[rows]])
        return Episode(float(start_s), float(end_s), RHYTHMS[rhythm[run[0]]], frequency_hz, name)

    found = sorted((first, stop) for kind in range(1, len(RHYTHMS)) for first, stop in runs(rhythm == kind))
    return tuple(request.map("episodes", episode, found))
