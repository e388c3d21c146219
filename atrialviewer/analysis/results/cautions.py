"""Sentences on what limits a summary's figures."""

from collections.abc import Iterator

import numpy as np

from atrialviewer.analysis.channels import used_leads
from atrialviewer.analysis.results.grounds import artefact_warnings
from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import LeadSummary, Reason, Source, Summary
from atrialviewer.recording import Array

_HIGH_RESIDUE = 2.0
_FAINT_CONCENTRATION = 0.47
_TWO_TO_ONE_RR_S, _STEADY_RR_S = (0.3, 0.5), 0.02
_NOTABLE_SHARE = 0.2  # of the time
_CONVERGED_S = 30


def cautions(measured: Measurements, summary: Summary, lasts_s: Array, rr_s: Array) -> Iterator[str]:
    """`lasts_s` is each frame's time within the summary's interval, and `rr_s` the intervals that count there."""
    yield from _of_the_signal(measured, summary, lasts_s)
    yield from artefact_warnings(measured.artefacts, summary.start_s, summary.end_s)
    if is_regular_tachycardia(rr_s):
        if summary.rhythm == "none" and summary.source == Source.ANALYSIS:
            yield "In a regular tachycardia, 2:1 flutter can hide in the QRS and T waves, so it is not ruled out."
        if summary.rhythm == "flutter":
            yield "At 2:1 conduction the flutter waves overlap the T waves, so their amplitude and shape are uncertain."
    yield from _of_the_waves(measured, summary, lasts_s)


def is_regular_tachycardia(rr_s: Array) -> bool:
    """Whether most of the intervals are steady, at a rate that 2:1 flutter gives."""
    shortest_s, longest_s = _TWO_TO_ONE_RR_S
    steady = (rr_s[1:] > shortest_s) & (rr_s[1:] < longest_s) & (np.abs(np.diff(rr_s)) < _STEADY_RR_S)
    return bool(2 * steady.sum() > len(steady))


def _of_the_signal(measured: Measurements, summary: Summary, lasts_s: Array) -> Iterator[str]:
    reason, is_cancelled = measured.trend.reason, measured.parameters.cancellation.is_on

    def share(frames: Array) -> float:
        return float(lasts_s[frames].sum() / (summary.end_s - summary.start_s))

    has_spikes = ~measured.assessable & (reason != Reason.GAP) & (reason != Reason.EXCLUDED)
    if share(reason == Reason.GAP) > 0.99:
        yield f"Lead {measured.lead} is flat or missing. Check the electrodes, or choose another lead."
    elif is_cancelled and not used_leads(measured.recording, measured.edits):
        yield "Beats are found in surface leads only, and there is none. If a channel is one, give it its name."
    elif is_cancelled and not len(measured.beats.time_s):
        yield "No beats were found. If this is an atrial signal already, set cancellation.method to none."
    elif not is_cancelled and share(has_spikes) > _NOTABLE_SHARE:
        yield "The signal has spikes. If they are QRS complexes, choose a cancellation.method other than none."
    elif share(~measured.assessable) > _NOTABLE_SHARE:
        yield f"The rhythm could not be judged {share(~measured.assessable):.0%} of the time."


def _of_the_waves(measured: Measurements, summary: Summary, lasts_s: Array) -> Iterator[str]:
    trend = measured.trend
    if summary.atrial_signal and median(trend.concentration[trend.valid & (lasts_s > 0)]) < _FAINT_CONCENTRATION:
        yield "The atrial peak barely stands out from the noise, so the rate may be off by 60/min or more."
    if summary.atrial_signal and (rival := _rival(measured)):
        yield (
            f"Lead {rival.lead} is as clear and gives {60 * rival.frequency_hz:.0f}/min over the whole analysis: "
            "the leads do not agree on one rate."
        )
    if summary.valid_s and summary.ventricular_residue > _HIGH_RESIDUE:
        yield "Much of the QRS is left in the atrial signal, so amplitude and shape may be wrong."
    if (
        summary.valid_s
        and not measured.parameters.profile.two_pass
        and measured.end_s - measured.start_s < _CONVERGED_S
    ):
        yield "A one-pass profile needs 30 s to converge: here its shape and SNR read high, even in sinus rhythm."


def _rival(measured: Measurements) -> LeadSummary | None:
    """The clearest other lead, if it is nearly as clear as the analysed one and over 1 Hz from it."""
    own, *others = sorted(measured.lead_table, key=lambda row: (row.lead != measured.lead, -row.quality))
    if others and others[0].quality > 0.85 * own.quality and abs(others[0].frequency_hz - own.frequency_hz) > 1:
        return others[0]
    return None
