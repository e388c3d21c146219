"""Evidence for fibrillation in the beats, and the likeliest run of states given such evidence."""

import numpy as np
from scipy import ndimage

from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

_BEATS = 11
_WIDER_S = 0.035  # an ectopic QRS outlasts a conducted one by more


def conducted(qrs_width_s: Array) -> Array:
    """Which beats are about as narrow as the narrower ones around them, and so came through the AV node."""
    if not len(qrs_width_s):
        return np.empty(0, bool)
    return qrs_width_s < ndimage.percentile_filter(qrs_width_s, 25, 15, mode="reflect") + _WIDER_S


def irregularity(beat_s: Array, qrs_width_s: Array, at_s: Array) -> Array:
    """The typical change of the RR interval that no repeating pattern explains, as a share of it.

    Intervals to and from a wide ectopic beat are left out. Changes are taken over one, two and three intervals, and
    the least counts, so that bigeminy and trigeminy are regular. Not available with too few intervals.
    """
    alike = np.abs(np.diff(qrs_width_s)) < _WIDER_S
    log_rr, time_s = np.log(np.diff(beat_s).clip(0.2, 3))[alike], (beat_s[1:] + beat_s[:-1])[alike] / 2
    changes = [
        np.interp(
            at_s,
            (time_s[lag:] + time_s[:-lag]) / 2,
            ndimage.median_filter(np.abs(log_rr[lag:] - log_rr[:-lag]), _BEATS, mode="reflect"),
        )
        for lag in (1, 2, 3)
        if len(log_rr) > 2 * lag
    ]
    return np.min(changes, axis=0) if changes else np.full(len(at_s), np.nan)


@compiled
def likeliest_states(evidence: Array, switch_cost: float) -> Array:
    """The run of yes and no that agrees best with the log-odds in `evidence`, when each change has a cost."""
    margin = np.empty(len(evidence))  # of the best run that ends in yes over the best that ends in no
    carried = 0.0
    for t in range(len(evidence)):
        margin[t] = carried + evidence[t]
        carried = min(max(margin[t], -switch_cost), switch_cost)
    states = np.empty(len(evidence), np.bool_)
    state = margin[-1] > 0
    for t in range(len(evidence) - 1, -1, -1):
        if abs(margin[t]) > switch_cost:
            state = margin[t] > 0
        states[t] = state
    return states
