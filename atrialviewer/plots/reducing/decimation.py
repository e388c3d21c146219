"""Fewer points for a line that has more than a page or a screen can show."""

import math

import numpy as np

from atrialviewer.plots.layers import Points
from atrialviewer.recording import Array, Span


def extremes(values: Array, step: int) -> Array:
    """The least and the most of every `step` rows, in turn, so that a short event is never lost."""
    edges = np.arange(0, len(values), step)
    pairs = np.stack([np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)], axis=1)
    return pairs.reshape(-1, *values.shape[1:])


def within(points: Points, span_s: Span) -> Points:
    """With one more point at each side, so that the line reaches the edges."""
    first, stop = points[0].searchsorted(span_s).tolist()
    rows = slice(max(first - 1, 0), stop + 1)
    return points[0][rows], points[1][rows]


def thinned(points: Points, span_s: Span, columns: float) -> Points:
    """The part of a line in a span, reduced to each column's least and greatest value where it has many more."""
    x, y = within(points, span_s)
    if len(x) <= 3 * columns:
        return x, y
    step = math.ceil(len(x) / columns)
    return x[::step].repeat(2), extremes(y, step)
