"""The beats and intervals that count toward the ventricular figures."""

import math
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.recording import Array

_LONGEST_RR_S = 4


@dataclass(frozen=True, eq=False)
class Pulse:
    beat_s: Array  # those that are not excluded
    rr_s: Array  # every interval in turn; NaN where a beat can have been lost
    in_episodes: Array  # for each interval: both of its beats are
    outside_episodes: Array  # neither is

    @property
    def whole_rr_s(self) -> Array:
        return self.rr_s[np.isfinite(self.rr_s)]

    def rate_bpm(self, chosen: Array | bool = True) -> float:
        rr_s = self.rr_s[np.isfinite(self.rr_s) & chosen]
        return float(60 / rr_s.mean()) if len(rr_s) else math.nan


def pulse_of(measured: Measurements, start_s: float, end_s: float) -> Pulse:
    rows = slice(*np.searchsorted(measured.beats.time_s, (start_s, end_s)))
    beat_s, rr_s = measured.beats.time_s[rows], measured.beats.rr_s[rows][1:]
    counted, whole = np.ones(len(beat_s), bool), rr_s < _LONGEST_RR_S
    for first_s, last_s in measured.edits.excluded_s:
        counted &= (beat_s < first_s) | (beat_s > last_s)
        whole &= (beat_s[1:] < first_s) | (beat_s[:-1] > last_s)
    inside = measured.in_episodes(beat_s)
    return Pulse(beat_s[counted], np.where(whole, rr_s, np.nan), inside[1:] & inside[:-1], ~inside[1:] & ~inside[:-1])
