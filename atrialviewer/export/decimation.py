"""Fewer points for a line that has more than a page or a screen can show."""

import numpy as np

from atrialviewer.recording import Array


def extremes(values: Array, step: int) -> Array:
    """The least and the most of every `step` rows, in turn, so that a short event is never lost."""
    edges = np.arange(0, len(values), step)
    pairs = np.stack([np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)], axis=1)
    return pairs.reshape(-1, *values.shape[1:])
