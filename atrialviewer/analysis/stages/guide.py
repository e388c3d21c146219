"""What is known of the atrial rate before it is tracked: from a wave that repeats, or from the reader."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.edits import RhythmLabel
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.recording import Array

_NEAR = 0.12  # the track stays within this share of a rate that the reader gives
_FARTHEST_BEAT_S = 2.5  # from a frame that takes its cycle


@dataclass(frozen=True, eq=False)
class Guide:
    """For each frame, the limits of the track; NaN where it is free. They are equal where a wave was kept."""

    lowest_hz: Array
    highest_hz: Array

    @property
    def holds(self) -> Array:
        return np.isfinite(self.lowest_hz)

    @property
    def is_exact(self) -> Array:
        return self.lowest_hz == self.highest_hz

    def of_rows(self, rows: slice) -> "Guide":
        return Guide(self.lowest_hz[rows], self.highest_hz[rows])


def guide_of(atrial: AtrialSignal, frames: Frames, labels: tuple[RhythmLabel, ...]) -> Guide:
    kept_hz, beat_s = np.full(len(frames), np.nan), atrial.beats.time_s
    if len(atrial.wave_s):
        nearest = np.searchsorted((beat_s[1:] + beat_s[:-1]) / 2, frames.time_s)
        is_near = np.abs(beat_s[nearest] - frames.time_s) < _FARTHEST_BEAT_S
        kept_hz = np.where(is_near, 1 / atrial.cycle_s[nearest], np.nan)
    lowest_hz, highest_hz = kept_hz.copy(), kept_hz.copy()
    for label in labels:
        inside = (frames.time_s >= label.start_s) & (frames.time_s < label.end_s)
        if label.rhythm != "flutter":
            lowest_hz[inside] = highest_hz[inside] = np.nan
        if label.frequency_hz:
            loose = inside & ~(np.abs(lowest_hz / label.frequency_hz - 1) < _NEAR)
            lowest_hz[loose], highest_hz[loose] = label.frequency_hz * (1 - _NEAR), label.frequency_hz * (1 + _NEAR)
    return Guide(lowest_hz, highest_hz)
