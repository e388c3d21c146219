"""Evidence for fibrillation in the beats, and the likeliest run of states given such evidence."""

import numpy as np
from scipy import ndimage

from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

_BEATS = 13


def irregularity(beat_s: Array) -> Array:
    """For each beat, the typical change of the RR interval that no repeating pattern explains, as a share of it."""
    log_rr = np.log(np.diff(beat_s).clip(0.2, 3))
    changes = []
    for lag in range(1, min(4, len(log_rr) // 2) + 1):
        change = ndimage.median_filter(np.abs(log_rr[lag:] - log_rr[:-lag]), _BEATS, mode="reflect")
        changes.append(np.pad(change, (1 + lag // 2, lag - lag // 2), mode="edge"))
    return np.min(changes, axis=0) if changes else np.zeros(len(beat_s))


@compiled
def likeliest_states(evidence: Array, switch_cost: float) -> Array:
    """The run of yes and no that agrees best with the log-odds in `evidence`, when each change has a cost."""
    lead = np.empty(len(evidence))  # of the best run that ends in yes over the best that ends in no
    carried = 0.0
    for t in range(len(evidence)):
        lead[t] = carried + evidence[t]
        carried = min(max(lead[t], -switch_cost), switch_cost)
    states = np.empty(len(evidence), np.bool_)
    state = lead[-1] > 0
    for t in range(len(evidence) - 1, -1, -1):
        if abs(lead[t]) > switch_cost:
            state = lead[t] > 0
        states[t] = state
    return states


def runs(flags: Array) -> Array:
    """(runs, 2): where each run of true values starts and stops."""
    return np.flatnonzero(np.diff(flags.astype(np.int8), prepend=0, append=0)).reshape(-1, 2)
