"""From the log-odds of each second to the probability of a stretch."""

import numpy as np

from atrialviewer.recording import Array

# Neighbouring seconds are judged on the same beats, so only this long counts as one piece of evidence.
ONE_LOOK_S = 10.0
# Against each onset or end stand these log-odds, once and for each look of the episode. The second is there because
# the model's long mistakes are weak ones, while a true paroxysm is plain even when it is short.
SWITCH_COST, SWITCH_DOUBT = 1.5, 0.35
SUREST = 7.0  # no look counts for more: the labels that the model learnt from have errors of their own


def probability_of(log_odds: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def log_odds_of(probability: Array) -> Array:
    with np.errstate(divide="ignore"):
        return (np.log(probability) - np.log1p(-probability)).clip(-SUREST, SUREST)


def of_episode(log_odds: Array, lasts_s: Array, switches: int) -> float:
    """The probability that a stretch is an episode, which needs so many changes of rhythm.

    It rests on the mean log-odds, not on their sum: what misleads the model in a patient does so for hours.
    """
    mean, looks = np.average(log_odds, weights=lasts_s), lasts_s.sum() / ONE_LOOK_S
    return float(probability_of(mean - switches * (SWITCH_DOUBT + SWITCH_COST / looks)))


def of_best_stretch(log_odds: Array, lasts_s: Array) -> float:
    """The probability that there is an episode somewhere: that of the stretch with the most to say for it."""
    whole, shortest = of_episode(log_odds, lasts_s, 0), round(ONE_LOOK_S / np.median(lasts_s))
    if not 0 < shortest < len(log_odds):
        return whole
    running = np.append(0, np.cumsum(log_odds * lasts_s / ONE_LOOK_S))
    cost = np.r_[0, np.full(len(running) - 2, SWITCH_COST), 0]  # an episode may be under way at either end
    to_start, to_stop = (running + cost)[:-shortest], (running - cost)[shortest:]
    latest = int((to_stop - np.minimum.accumulate(to_start)).argmax())
    first, stop = int(to_start[: latest + 1].argmin()), latest + shortest
    switches = (first > 0) + (stop < len(log_odds))
    return max(whole, of_episode(log_odds[first:stop], lasts_s[first:stop], switches))


def of_runs(log_odds: Array, lasts_s: Array, runs: Array) -> list[float]:
    """The probability of each (first, stop). The log-odds are NaN where the ECG cannot be read."""
    known, found = np.flatnonzero(np.isfinite(log_odds)), []
    for first, stop in np.searchsorted(known, runs):
        rows, switches = known[first:stop], int(first > 0) + int(stop < len(known))
        found.append(of_episode(log_odds[rows], lasts_s[rows], switches) if len(rows) else np.nan)
    return found
