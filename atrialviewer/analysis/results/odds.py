"""From the log-odds of each second to the probability of a stretch."""

import numpy as np

from atrialviewer.recording import Array

# Neighbouring seconds are judged on the same beats, so only this long counts as one piece of evidence.
ONE_LOOK_S = 10.0
SWITCH_COST = 3.0  # the log-odds against an onset, or an end, at any one place
SUREST = 7.0  # no look counts for more: the labels that the model learnt from have errors of their own


def probability_of(log_odds: Array) -> Array:
    return 1 / (1 + np.exp(-log_odds))


def log_odds_of(probability: Array) -> Array:
    with np.errstate(divide="ignore"):
        return (np.log(probability) - np.log1p(-probability)).clip(-SUREST, SUREST)


def of_episode(log_odds: Array, lasts_s: Array, switches: int) -> float:
    """The probability that a stretch is an episode, which needs so many changes of rhythm.

    It rests on the mean log-odds, not on their sum: what misleads the model in a patient does so for hours.
    """
    looks = lasts_s.sum() / ONE_LOOK_S
    net = log_odds @ lasts_s / ONE_LOOK_S - switches * SWITCH_COST
    return float(probability_of(net / (max(looks, 1) if switches else looks)))


def of_best_stretch(log_odds: Array, lasts_s: Array) -> float:
    """The probability that there is an episode somewhere: that of the stretch with the most to say for it."""
    running = np.append(0, np.cumsum(log_odds * lasts_s / ONE_LOOK_S))
    cost = np.r_[0, np.full(len(running) - 2, SWITCH_COST), 0]  # an episode may be under way at either end
    to_start, to_stop = (running + cost)[:-1], (running - cost)[1:]
    last = int((to_stop - np.minimum.accumulate(to_start)).argmax())
    first = int(to_start[: last + 1].argmin())
    switches = (first > 0) + (last < len(log_odds) - 1)
    best = of_episode(log_odds[first : last + 1], lasts_s[first : last + 1], switches)
    return max(best, of_episode(log_odds, lasts_s, 0))
