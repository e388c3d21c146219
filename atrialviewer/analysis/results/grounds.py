"""Why the verdict is what it is, in a clinician's words: the pulse, the P waves, the atrial waves and artefacts."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.pulse_words import like_clockwork, pulse_words
from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import POSSIBLE, Artefact, Source, Summary
from atrialviewer.recording import Array

_WIDE_QRS_S = 0.135  # 120 ms by eye
_NO_P_SHARE = 0.4  # of episodes.p_wave_likeness; between the two the P waves are unclear
_ESCAPE_BPM = 65
_HIDING_BPM = 110  # above this, P waves can lie in the T waves
_NOTABLE_SHARE = 0.2  # of the time


def reasons(measured: Measurements, summary: Summary, lasts_s: Array) -> Iterator[str]:
    """Of the episodes if there are any, else of all that could be read."""
    signs, settings = measured.signs, measured.parameters.episodes
    rows = _deciding_frames(measured, summary, lasts_s)
    if signs is not None and rows.any():
        beats, ends = measured.beats, _intervals_in(measured, rows)
        is_odd, fibrillates = beats.rare[ends] | beats.rare[ends - 1], summary.rhythm == "fibrillation"
        if words := pulse_words(beats.rr_s[ends], is_odd, settings.irregularity, fibrillates=fibrillates):
            yield words
        p_likeness = median(signs.p_likeness[rows])
        # Flutter waves at a fixed distance from the QRS correlate as P waves do.
        if summary.rhythm != "flutter" and np.isfinite(p_likeness):
            is_absent = p_likeness < _NO_P_SHARE * settings.p_wave_likeness
            if p_likeness >= settings.p_wave_likeness and summary.rhythm == "none":
                yield "P waves"
            elif is_absent and summary.rhythm != "none":
                yield "no P waves"
            elif is_absent and summary.ventricular_rate_bpm < _HIDING_BPM:
                yield "no P waves in step with the QRS"  # in AV block they are there, at any distance
            else:
                yield "P waves unclear"
        if summary.rhythm == "none" and summary.source == Source.ANALYSIS and p_likeness < settings.p_wave_likeness:
            yield "no sign of f-waves" if summary.probability < POSSIBLE[0] else "f-waves uncertain"
    if summary.source == Source.ASSUMPTION:
        return  # its waves are no evidence: any regular rhythm would yield some
    if summary.atrial_signal and summary.frequency_hz > 0:
        yield f"waves at {round(60 * summary.frequency_hz, -1):.0f}/min in {summary.lead}"
    elif summary.rhythm != "none":
        yield "no waves clear enough to measure"


def notes(measured: Measurements, summary: Summary, lasts_s: Array) -> Iterator[str]:
    """What a reader should know about the ventricles in fibrillation, which is no reason to doubt it."""
    rows = _deciding_frames(measured, summary, lasts_s)
    if measured.signs is None or summary.rhythm != "fibrillation" or not rows.any():
        return
    is_wide = measured.signs.qrs_width_s[rows] > _WIDE_QRS_S
    beats, ends, is_regular = measured.beats, _intervals_in(measured, rows), np.zeros(len(is_wide), bool)
    if len(ends) > 1:
        is_regular = np.interp(measured.trend.time_s[rows], beats.time_s[ends], like_clockwork(beats.rr_s[ends])) > 0.5
    if (share := np.mean(is_wide & is_regular)) > _NOTABLE_SHARE:
        when = "" if share > 1 - _NOTABLE_SHARE else " part of the time"
        yield f"The QRS is wide and regular{when}, as under ventricular pacing or in complete block."
    elif np.mean(is_regular) > 0.5 and summary.ventricular_rate_bpm < _ESCAPE_BPM:
        yield "The pulse is slow and regular, as in complete block."
    elif np.mean(is_wide) > 0.5:
        yield "The QRS is wide, as in bundle-branch block or under pacing."


def artefact_warnings(artefacts: tuple[Artefact, ...], start_s: float, end_s: float) -> Iterator[str]:
    """One sentence for the source that lasts longest, if it is notable."""
    lasts_s: Counter[tuple[str, str]] = Counter()
    for each in artefacts:
        lasts_s[each.electrode, each.lead] += max(0, min(each.end_s, end_s) - max(each.start_s, start_s))  # type: ignore[assignment]
    for (electrode, lead), total_s in lasts_s.most_common(1):
        if total_s < _NOTABLE_SHARE * (end_s - start_s):
            return
        own = [each for each in artefacts if (each.electrode, each.lead) == (electrode, lead)]
        frequency_hz = median(np.array([each.frequency_hz for each in own]))
        what = f"Tremor at {frequency_hz:.1f} Hz" if frequency_hz > 0 else "Noise"
        if electrode:
            electrodes = "electrodes" if " and " in electrode else "electrode"
            yield f"{what} comes from the {electrode} {electrodes}. Atrial waves were sought in what it spares."
        else:
            yield f"Lead {lead} has a tremor or artefact at {frequency_hz:.1f} Hz. P waves show that it is not atrial."


def _deciding_frames(measured: Measurements, summary: Summary, lasts_s: Array) -> Array:
    rows = (lasts_s > 0) & measured.assessable
    return rows if summary.rhythm == "none" else rows & measured.in_episodes(measured.trend.time_s)


def _intervals_in(measured: Measurements, rows: Array) -> Array:
    """The beats that end an RR interval which lies in these frames."""
    beats, edges_s = measured.beats, measured.frame_edges_s[np.flatnonzero(np.diff(rows, prepend=False, append=False))]
    runs = beats.time_s.searchsorted(edges_s).reshape(-1, 2).tolist()
    ends = np.concatenate([np.arange(first + 1, stop) for first, stop in runs])
    return ends[beats.rr_s[ends] > 0]
