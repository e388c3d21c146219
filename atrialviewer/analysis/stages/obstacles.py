"""The obstacle stage: the reasons against believing a frame that need no look at its spectrum."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.tables import Reason
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.recording import Array

_FLAT_UV = 0.1
_NO_BEATS_S = 4  # with no beat this near, the ECG is unreadable, not merely slow


@dataclass(frozen=True, eq=False)
class Obstacles:
    reason: Array  # (frames, leads). VALID is z = 1 of Stridh et al. 2004, equation 36
    readable: Array  # for each frame: it has beats, and a signal in some lead
    rare: Array  # for each beat


def find_obstacles(step: Step, atrial: AtrialSignal, grid: Grid, ridges: Ridges) -> Obstacles:
    p, beat_s = step.parameters, atrial.beats.time_s
    rare = atrial.support < p.beats.min_class_size
    beatless = ~grid.near(beat_s, _NO_BEATS_S) & p.cancellation.is_on
    # As published, a rare beat anywhere in the window counts; otherwise only one where the taper gives it weight.
    reach_s = grid.window_s / (2 if p.validity.method == "snr" else 4)

    reason = np.zeros(ridges.rms_uv.shape, np.uint8)
    reason[grid.near(beat_s[rare], reach_s)] = Reason.RARE_BEAT
    reason[beatless | grid.near(atrial.beats.artefact_s, reach_s)] = Reason.NOISE
    for label in step.edits.rhythms:
        if label.rhythm == "none":
            reason[grid.within(label.start_s, label.end_s)] = Reason.NO_ATRIAL_SIGNAL
    reason[ridges.missing | (ridges.rms_uv < _FLAT_UV)] = Reason.GAP
    reason[grid.overlapping(step.edits.excluded_s)] = Reason.EXCLUDED
    return Obstacles(reason, has_signal(reason)[:, atrial.used or slice(None)].any(axis=1) & ~beatless, rare)


def has_signal(reason: Array) -> Array:
    return (reason != Reason.GAP) & (reason != Reason.EXCLUDED)
