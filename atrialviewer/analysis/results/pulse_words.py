"""The pulse as a reader would describe it from the RR intervals. The verdict does not rest on these words."""

import numpy as np

from atrialviewer.analysis.results.statistics import median
from atrialviewer.recording import Array

_FEWEST = 3  # intervals
_NEIGHBOURS = 15  # intervals, over which the rate is taken as steady
_REGULAR_SHARE = 0.6  # of episodes.irregularity; between the two the pulse is slightly irregular
# Intervals are logarithms, so these are about shares of one.
_EARLY, _VERY_EARLY, _LATE, _MADE_UP = 0.17, 0.3, 0.35, 0.08
_JOLT, _FEW_JOLTS = 0.2, 0.08  # a regular pulse has under this share of such steps
_GROUPED = 0.15  # the least change within a group of beats
_REPEATING = 0.25  # of that change, from one group to the next
_NOTABLE = 0.02  # of the intervals
_CLOCKWORK = 0.025  # the change under a pacemaker or an escape rhythm


def pulse_words(rr_s: Array, is_odd: Array, irregularity: float, *, fibrillates: bool) -> str:
    """Of intervals in turn, none NaN. `is_odd` marks those that start or end at a beat of a rare shape.

    In fibrillation a few intervals can make any pattern by chance, so none is named.
    """
    if len(rr_s) < _FEWEST:
        return ""
    log_rr = np.log(rr_s)
    if fibrillates:
        return _by_steps(log_rr, irregularity)
    if _is_grouped(log_rr):
        return "beats in groups"
    departure, steps = log_rr - _usual(log_rr), np.diff(log_rr, prepend=np.nan)
    # Breathing can move an interval as far, but not at one step.
    is_early = (departure < -_VERY_EARLY) | ((departure < -_EARLY) & (steps < -_EARLY))
    follows = np.r_[departure[0] > _EARLY, is_early[:-1]]  # the first may follow an early beat that is not seen
    is_pause = (departure > _LATE) & (steps > _LATE / 2) & ~follows
    plain = log_rr[~(is_early | follows | is_pause)]
    if len(plain) < max(_FEWEST, len(log_rr) / 3) or _change(plain) >= irregularity:
        return "pulse irregular"
    # Noise that is taken for a beat splits an interval, where a true early beat mostly delays the next.
    is_doubtful = is_odd & ~(is_early & np.r_[departure[1:] > _MADE_UP, False])
    early, pauses = np.mean(is_early & ~is_doubtful), np.mean(is_pause & ~is_doubtful)
    if early + pauses > _NOTABLE:
        return f"pulse regular but for {'pauses' if pauses > early else 'early beats'}"
    if np.mean((is_early | is_pause) & is_doubtful) > _NOTABLE:
        return "pulse regular but for noise or odd beats"
    return _by_steps(log_rr, irregularity)


def like_clockwork(rr_s: Array) -> Array:
    """For each of two intervals or more, whether most of those round it are as long as the one before."""
    steps = np.abs(np.diff(np.log(rr_s)))
    return _usual(np.r_[steps[:1], steps]) < _CLOCKWORK


def _by_steps(log_rr: Array, irregularity: float) -> str:
    change, jolts = _change(log_rr), np.mean(np.abs(np.diff(log_rr)) > _JOLT)
    if change >= irregularity:
        return "pulse irregular"
    is_regular = change < _REGULAR_SHARE * irregularity and jolts < _FEW_JOLTS
    return "pulse regular" if is_regular else "pulse slightly irregular"


def _change(log_rr: Array, lag: int = 1) -> float:
    return median(np.abs(log_rr[lag:] - log_rr[:-lag]))


def _is_grouped(log_rr: Array) -> bool:
    """As in bigeminy, trigeminy and 3:2 block, which the intervals alone do not tell apart."""
    change = _change(log_rr)
    repeats = (_change(log_rr, lag) < _REPEATING * change for lag in (2, 3) if len(log_rr) >= 2 * lag + 1)
    return change > _GROUPED and any(repeats)


def _usual(values: Array) -> Array:
    """For each, the median of its run of neighbours. A sliding one would take ten times as long over a day."""
    count = max(len(values) // _NEIGHBOURS - 1, 0) * _NEIGHBOURS
    in_runs = np.sort(values[:count].reshape(-1, _NEIGHBOURS))[:, _NEIGHBOURS // 2]
    return np.r_[in_runs.repeat(_NEIGHBOURS), np.full(len(values) - count, median(values[count:]))]
