"""hours.csv: a long recording by the hour."""

from typing import TYPE_CHECKING, Any

import numpy as np

from atrialviewer.analysis.results.holter import HOUR_S, periods_of, since_midnight_s

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_FIGURES = (
    "assessable_s", "episode_s", "burden", "n_onsets", "ventricular_rate_bpm", "slowest_bpm", "fastest_bpm",
    "longest_rr_s", "valid_s", "frequency_hz", "amplitude_uv",
)  # fmt: skip


def has_hours(analysis: "Analysis") -> bool:
    return analysis.end_s - analysis.start_s > HOUR_S


def hours_table(analysis: "Analysis", *, clock: bool = False) -> dict[str, Any]:
    """A row for each hour of the clock, or without one for each hour from the start. `clock` names the hours."""
    clock_start = analysis.recording.start_time
    hours = periods_of(analysis, (analysis.start_s, analysis.end_s), HOUR_S, clock_start)
    of_day = ((hours.middles_s + since_midnight_s(clock_start)) // HOUR_S % 24).astype(int)
    columns = {
        "start_s": hours.edges_s[:-1],
        "end_s": hours.edges_s[1:],
        **{name: getattr(hours, name) for name in _FIGURES},
    }
    if not analysis.recording.calibrated:
        columns["amplitude_uv"] = np.full(len(of_day), np.nan)
    return columns | ({"hour_of_day": of_day} if clock and clock_start else {})
