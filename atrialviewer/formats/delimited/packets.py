"""Time stamps that belong to packets of samples, or to their arrival, and not to each sample."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.recording import Array

_FEWEST_ROWS, _FEWEST_PACKETS = 4, 4
_LONGEST_PERIOD_S = 2.5  # bursts that lie further apart are separate stretches of recording
_ROUNDING_S = 0.02  # equal stamps that change sooner than this are only rounded
_PATIENCE = 8  # packets, within which a late one is made up for


@dataclass(frozen=True)
class Packets:
    fs: float
    gap_rows: Array
    gap_samples: Array


def packets_in(times_s: Array) -> Packets | None:
    """None unless the stamps come in bursts."""
    steps_s = np.diff(times_s)
    within_s = max(float(np.median(steps_s)), 0.0)
    rows = np.flatnonzero(steps_s > 4 * within_s) + 1  # the first of each packet but the first, which may be a part
    if len(rows) < _FEWEST_PACKETS:
        return None
    sizes, starts_s = np.diff(rows), times_s[rows]
    size, period_s = float(np.median(sizes)), float(np.median(np.diff(starts_s)))
    is_mostly_pause = np.median(steps_s[rows - 1]) > period_s / 2
    is_only_rounded = not within_s and period_s <= _ROUNDING_S
    if size < _FEWEST_ROWS or not 0 < period_s <= _LONGEST_PERIOD_S or not is_mostly_pause or is_only_rounded:
        return None

    reach = min(_PATIENCE, max(1, len(rows) // 4))
    step_s = float(np.median((starts_s[reach:] - starts_s[:-reach]) / (rows[reach:] - rows[:-reach])))
    if step_s <= 0:
        return None
    lost = _lost_time(starts_s - rows * step_s, size * step_s) / step_s
    whole = size if np.mean(sizes == size) > 0.9 else 1  # packets of one size are lost whole
    lost = np.round(lost / whole) * whole
    positions = rows + np.cumsum(lost)
    step_s, origin_s = np.polyfit(positions, starts_s, 1)
    stray_s = np.abs(starts_s - origin_s - step_s * positions).max()
    fs, doubt = 1 / step_s, min(0.01, 2 * stray_s / np.ptp(starts_s) + 1e-9)
    return Packets(float(round(fs) if abs(round(fs) - fs) <= doubt * fs else fs), rows[lost > 0], lost[lost > 0])


def _lost_time(lateness_s: Array, period_s: float) -> Array:
    """Before each packet. A delay passes, while lost packets leave all later ones late."""
    lost_s, since = np.zeros(len(lateness_s)), 0
    for packet in (np.flatnonzero(np.diff(lateness_s) > period_s / 2) + 1).tolist():
        before, after = lateness_s[max(since, packet - _PATIENCE) : packet], lateness_s[packet : packet + _PATIENCE]
        lasting_s = after.min() - before.min()
        # At the end of the file, there is no time left to make up for a delay.
        if lasting_s > (0.75 if len(after) > 2 else _PATIENCE) * period_s:
            lost_s[packet], since = lasting_s, packet
    return lost_s
