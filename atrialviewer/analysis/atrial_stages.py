"""The second half of the chain, on the 50 Hz signal: tracking, validity, spectrogram, profile, episodes."""

from dataclasses import replace

import numpy as np

from atrialviewer.analysis.episodes import episodes_of
from atrialviewer.analysis.frames import Frames
from atrialviewer.analysis.leads import chosen_lead, lead_table, with_trend
from atrialviewer.analysis.request import Request
from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.tables import Beats, Reason, Spectrogram
from atrialviewer.analysis.ridges import ridges_of
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.trend import spectra_of, trend_of
from atrialviewer.analysis.validity import judge
from atrialviewer.analysis.ventricular_stages import AtrialSignal


def describe(request: Request, atrial: AtrialSignal) -> Analysis:
    """Each key holds the keys of the stages before it, and then its own stage's parameters."""
    p, leads = request.parameters, request.recording.leads
    frames = Frames(p.spectrum, *request.span_s)

    ridge_settings = replace(p.tracking, method="ridge")  # every lead gets a ridge, whichever tracker is chosen
    tracked = atrial.key, frames, ridge_settings
    ridges = request.cached("ridges", tracked, lambda: ridges_of(request, atrial.signal_mv, frames, ridge_settings))
    judged = tracked, p.beats.min_class_size, p.validity, p.episodes, request.edits.excluded_s
    judgement = request.cached("validity", judged, lambda: judge(request, atrial, frames, ridges))
    table = request.cached("leads", judged, lambda: lead_table(request, atrial, frames, ridges, judgement))

    lead = chosen_lead(request, table)
    x = atrial.signal_mv[:, lead]
    spectra = request.cached("spectrogram", (atrial.key, frames, lead), lambda: spectra_of(request, x, frames))
    tracker = p.tracking.method, p.adaptive if p.tracking.method == "adaptive" else None
    trend, shapes = request.cached(
        "profile",
        (judged, lead, tracker, p.profile),
        lambda: trend_of(request, x, frames, spectra, ridges.of_lead(lead), judgement.of_lead(lead)),
    )
    episodes = request.cached(
        "episodes",
        (judged, lead, digest(trend.frequency_hz, trend.valid), p.distribution.sigma),
        lambda: episodes_of(request, x, frames, judgement.rhythm.kind, trend),
    )

    is_analysed = np.arange(len(leads)) == lead
    return Analysis(
        recording=request.recording,
        parameters=p,
        edits=request.edits,
        start_s=frames.start_s,
        end_s=frames.end_s,
        lead=leads[lead],
        beats=Beats(atrial.beats.time_s, atrial.beats.class_index, judgement.rare, atrial.rr_s),
        classes=atrial.beats.classes,
        alignments=atrial.alignments,
        atrial_mv=atrial.signal_mv,
        trend=trend,
        spectrogram=Spectrogram(frames.time_s, frames.transform.frequency_hz, spectra),
        episodes=episodes,
        lead_table=(*table[:lead], with_trend(table[lead], frames, trend), *table[lead + 1 :]),
        frame_edges_s=frames.edges_s,
        assessable=judgement.assessable,
        valid_by_lead=np.where(is_analysed, trend.valid[:, None], judgement.reason == Reason.VALID),
        profile_history=shapes.profile,
        profile_fundamental=shapes.fundamental,
    )
