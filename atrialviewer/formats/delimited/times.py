"""The sampling rate and the gaps that a column of times shows."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from atrialviewer.formats.channels import says_ecg
from atrialviewer.formats.contents import Channel
from atrialviewer.formats.delimited.cells import Cells
from atrialviewer.formats.delimited.layout import Layout
from atrialviewer.formats.delimited.packets import packets_in
from atrialviewer.formats.text import SECONDS
from atrialviewer.recording import Array, ReadError

SLOWEST_HZ = 20  # anything slower is a table of beats or trends
_MOST_JITTER = 0.2  # of a step
_TIME_NAME = re.compile(r"^t$|time|^zeit|^temps|^tiempo|^tempo$|^tijd|elapsed|^date|^clock|^(ms|s|sec|seconds?)$", re.I)


@dataclass(frozen=True)
class Timing:
    fs: float
    gap_rows: Array  # the rows that come after a gap
    gap_samples: Array
    unevenness_s: float  # how far the times stray from an even rate, if by more than their rounding
    is_estimate: bool = False  # the stamps are not the samples' own: they repeat, or jitter


def is_time_name(name: str | None) -> bool:
    return bool(_TIME_NAME.search(name or ""))


def is_counting(column: Channel, index: int, cells: Cells) -> bool:
    """Whether a column holds times or row numbers."""
    if index in cells.clocks or is_time_name(column.name) or (column.unit or "").lower() in SECONDS:
        return True
    return not says_ecg(column.name) and _only_rises(cells.columns[index])


def best_timing(columns: dict[int, Channel], cells: Cells) -> tuple[Timing | None, bool]:
    """The timing from the best column, and whether its rate is certain."""
    for index, column in columns.items():
        unit_s = SECONDS.get((column.unit or column.name or "").lower())
        if unit_s and index not in cells.clocks and (timing := _timing_of(cells.columns[index] * unit_s, cells.lines)):
            return timing, True
    for index in cells.clocks:
        if timing := _timing_of(cells.columns[index], cells.lines):
            return timing, not timing.unevenness_s
    # Without a unit, only seconds are beyond doubt: steps of 2 may be milliseconds, or every other row's number.
    found: list[tuple[Timing | None, bool]] = []
    for index, column in columns.items():
        values = cells.columns[index]
        step = (np.fmax.reduce(values) - np.fmin.reduce(values)) / len(values)
        unit_s = next((unit_s for unit_s in (1, 1e-3, 1e-6, 1e-9) if step * unit_s < 1 / SLOWEST_HZ), 1)
        if timing := _timing_of(values * unit_s, cells.lines):
            is_row_number = timing.fs == 1000 and unit_s == 1e-3 and not is_time_name(column.name)
            found.append(
                (replace(timing, fs=1.0) if is_row_number else timing, unit_s == 1 and 50 <= timing.fs <= 4096)
            )
    return max(found, key=lambda entry: (entry[1], entry[0] and entry[0].fs), default=(None, False))


def first_date(layout: Layout, cells: Cells) -> datetime | None:
    for index in cells.clocks:
        with suppress(ValueError):
            return datetime.fromisoformat(layout.rows[0][index]).replace(tzinfo=None)
    return None


def _only_rises(values: Array) -> bool:
    """As times and row numbers do, and no ECG does."""
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) >= 8 and bool((steps >= 0).all() and np.mean(steps > 0) > 0.15)


def _timing_of(times_s: Array, lines: Array) -> Timing | None:
    """The rate comes from the whole span, since each time is rounded. None if the times never advance."""
    known = np.flatnonzero(np.isfinite(times_s))
    if len(known) < 2:
        return None
    times_s = np.interp(np.arange(known[0], known[-1] + 1), known, times_s[known] - times_s[known[0]])
    steps_s = np.diff(times_s)
    if (back := np.flatnonzero(steps_s < -0.1)).size or times_s[-1] < 0:
        line = lines[known[0] + (back[0] if back.size else 0) + 1]
        raise ReadError(f"its time runs backwards at line {line:,}. Sort the rows by time, one recording a file.")
    if not (steps_s > 0).any():
        return None
    if packets := packets_in(times_s):
        return Timing(packets.fs, known[0] + packets.gap_rows, packets.gap_samples, 0.0, is_estimate=True)
    longest_s = np.quantile(steps_s[steps_s > 0], 0.9, method="lower")
    is_gap = steps_s > 1.6 * longest_s
    # A late time stamp, unlike a lost sample, is made up for by early ones.
    if is_gap.any() and np.mean(np.abs(steps_s - longest_s) > 0.6 * longest_s) > 2 * is_gap.mean():
        is_gap = steps_s > max(4 * longest_s, 0.1)
    step_s = steps_s[~is_gap].mean()
    gap_samples = np.maximum(np.round(steps_s[is_gap] / step_s) - 1, 0)
    positions = np.arange(len(times_s), dtype=float)
    positions[1:] += np.cumsum(np.bincount(np.flatnonzero(is_gap), gap_samples, len(steps_s)))
    if not step_s > 0 or not np.isfinite(positions[-1]):
        return None
    fs = positions[-1] / times_s[-1]
    stray_s = float(np.abs(times_s - positions / fs).max())
    if abs(round(fs) - fs) <= fs * min(2 * stray_s / times_s[-1] + 1e-9, 0.01):
        fs = round(fs)
    is_even = stray_s <= max(1.5 * longest_s, 0.02)
    is_estimate = not is_even or bool(steps_s[~is_gap].std() > _MOST_JITTER * step_s)
    gap_rows = known[0] + np.flatnonzero(is_gap) + 1
    return Timing(float(fs), gap_rows, gap_samples, 0.0 if is_even else stray_s, is_estimate)
