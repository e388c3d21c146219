"""The likeliest run of two states, given the evidence at each moment."""

import numpy as np

from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array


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
