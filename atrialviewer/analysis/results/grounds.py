"""Why the verdict is what it is, in a clinician's words: the pulse, the P waves, the atrial waves and artefacts."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import POSSIBLE, Artefact, Source, Summary
from atrialviewer.recording import Array

_WIDE_QRS_S = 0.135  # 120 ms by eye
_REGULAR_SHARE = 0.45  # of episodes.irregularity; between the two the pulse is slightly irregular
_NO_P_SHARE = 0.4  # of episodes.p_wave_likeness; between the two the P waves are unclear
_CLOCKWORK = 0.02  # the change of the RR interval under a pacemaker or an escape rhythm
_ESCAPE_BPM = 65
_HIDING_BPM = 110  # above this, P waves can lie in the T waves
_EARLY, _LATE = 0.85, 1.4  # of the usual RR interval
_NOTABLE_SHARE = 0.2  # of the time


def reasons(measured: Measurements, summary: Summary, lasts_s: Array) -> Iterator[str]:
    """Of the episodes if there are any, else of all that could be read."""
    signs, settings = measured.signs, measured.parameters.episodes
    rows = _deciding_frames(measured, summary, lasts_s)
    if signs is not None and rows.any():
        change, p_likeness = median(signs.irregularity[rows]), median(signs.p_likeness[rows])
        if change >= settings.irregularity:
            yield "pulse irregular"
        elif change >= _REGULAR_SHARE * settings.irregularity:
            yield "pulse slightly irregular"
        elif change >= 0:
            yield _patterned_pulse(measured, summary)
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
    is_regular = measured.signs.irregularity[rows] < _CLOCKWORK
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


def _patterned_pulse(measured: Measurements, summary: Summary) -> str:
    """How a pulse that follows a pattern would feel. Bigeminy and 3:2 block feel alike."""
    rr_s = measured.beats.rr_s[slice(*np.searchsorted(measured.beats.time_s, (summary.start_s, summary.end_s)))]
    if len(rr_s) <= 2 or np.mean(rr_s[1:] < 0.8 * rr_s[:-1]) <= 0.05:
        return "pulse regular"
    usual_s, has_runs = median(rr_s), np.mean(np.abs(np.diff(rr_s)) < 0.1 * rr_s[1:]) > 0.1
    if summary.rhythm == "flutter" or not has_runs:
        return "beats in groups"
    is_early = rr_s < _EARLY * usual_s
    pauses = np.sum((rr_s[1:] > _LATE * usual_s) & ~is_early[:-1])
    if pauses > 2 * is_early.sum():
        return "pulse regular but for pauses"
    return "pulse regular but for early beats" if is_early.any() else "pulse slightly irregular"
