"""How far past the visible span the window computes, so that most steps of scrolling need nothing new."""

import math

from atrialviewer.recording import Span

LONGEST_SPAN_S = 300  # of what is computed for the visible span alone


def with_margins(span_s: Span) -> Span:
    """A span widened by about half, to ends that stay the same for several steps of scrolling."""
    grid_s = 2.0 ** round(math.log2((span_s[1] - span_s[0]) / 3))
    return math.floor(span_s[0] / grid_s - 0.25) * grid_s, math.ceil(span_s[1] / grid_s + 0.25) * grid_s
