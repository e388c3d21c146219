"""How far past the visible span the window computes, so that most steps of scrolling need nothing new."""

import math

from atrialviewer.recording import Span

LONGEST_SPAN_S = 300  # of what is computed for the visible span alone
_MARGINS_A_STRIDE = 6


def with_margins(span_s: Span) -> Span:
    """A span widened to twice at most, to ends that move together, once in about half a span of scrolling."""
    width_s = float(f"{span_s[1] - span_s[0]:.4g}")  # its last digits vary as it scrolls
    margin_s = 2.0 ** math.floor(math.log2(width_s / 8))
    stride_s = _MARGINS_A_STRIDE * margin_s
    start_s = math.floor((span_s[0] - margin_s) / stride_s) * stride_s
    return start_s, start_s + stride_s + (math.ceil(width_s / margin_s) + 2) * margin_s
