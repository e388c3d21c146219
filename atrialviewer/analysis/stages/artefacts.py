"""The artefact stage: those that an electrode's pattern gave away, and rhythmic ones in too few leads for a pattern."""

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import Artefact
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.evidence import Evidence
from atrialviewer.analysis.stages.rhythm import Rhythm
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.analysis.stages.tremor import MendedSignal
from atrialviewer.engine.rhythm.states import likeliest_states
from atrialviewer.engine.segments import runs

_CLEAR_LINE = 0.62
_UNBROKEN_KURTOSIS = 3.5  # the harmonics of P waves make a clear line too, but P waves stand alone
_SURELY_NOT_ATRIAL = 0.15
_SWITCH_COST = 0.6  # in seconds of clarity
_SMALLEST_UV = 10
_ON_HARMONIC = 0.06


def list_artefacts(
    step: Step, atrial: MendedSignal, frames: Frames, ridges: Ridges, evidence: Evidence, rhythm: Rhythm
) -> tuple[Artefact, ...]:
    """A clear, unbroken line where P waves and the pulse rule the atria out comes from outside the heart."""
    if evidence.signs is None:
        return atrial.artefacts
    is_cleared = ~rhythm.atrial & (rhythm.probability < _SURELY_NOT_ATRIAL)
    is_cleared &= evidence.signs.p_likeness > step.parameters.episodes.p_wave_likeness
    is_cleared &= ~frames.overlapping((known.start_s, known.end_s) for known in atrial.artefacts)
    found = list(atrial.artefacts)
    for lead in atrial.used:
        is_smooth = ridges.kurtosis[:, lead] < _UNBROKEN_KURTOSIS
        is_unbroken = ndimage.uniform_filter1d(is_smooth.astype(float), frames.count_of(5)) > 0.5
        counts = is_cleared & is_unbroken & (ridges.rms_uv[:, lead] > _SMALLEST_UV)
        margin = np.where(counts, ridges.clarity[:, lead] - _CLEAR_LINE, -0.1) * frames.step_s
        for first, stop in runs(likeliest_states(margin, _SWITCH_COST) & ~rhythm.atrial):
            start_s, end_s = frames.edges_s[[first, stop]].tolist()
            frequency_hz = float(np.median(ridges.frequency_hz[first:stop, lead]))
            rr_s = atrial.rr_s[slice(*np.searchsorted(atrial.beats.time_s, (start_s, end_s)))]
            turns = frequency_hz * median(rr_s)
            if not abs(turns - np.round(turns)) < _ON_HARMONIC:  # such a line is what the beats themselves leave
                found.append(Artefact(start_s, end_s, "", frequency_hz, step.recording.leads[lead]))
    return tuple(sorted(found, key=lambda artefact: artefact.start_s))
