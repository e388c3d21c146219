"""Which time is valid, and the shade over the rest."""

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.plots.layers import Points, Spans
from atrialviewer.plots.reducing.stretches import Stretches, invalid_stretches, reason_text
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import Array, Span

_MOST_STRETCHES = 100  # more would be thinner than a pixel, and add up to solid grey


def row_at(analysis: Analysis, time_s: float) -> int | None:
    """The entry of the trend that speaks for a time, or None if that has not been analysed."""
    if not analysis.start_s <= time_s <= analysis.end_s:
        return None
    return int(np.searchsorted(analysis.frame_edges_s[1:-1], time_s))


def misses_valid_time(analysis: Analysis, span_s: Span) -> bool:
    """Whether the analysis has valid time, but none of it in this span."""
    first, last = np.searchsorted(analysis.frame_edges_s[1:-1], span_s)
    return bool(analysis.trend.valid.any() and not analysis.trend.valid[first : last + 1].any())


def where_valid(analysis: Analysis, time_s: Array, values: Array) -> Points:
    rows = np.searchsorted(analysis.frame_edges_s[1:-1], time_s)
    return time_s, np.where(analysis.trend.valid[rows], values, np.nan)


def shades(scene: Scene, opacity: float = 0.55, *, obstacles_only: bool = False) -> list[Spans]:
    """Over what is not valid, with the reasons, and over what has not been analysed.

    `obstacles_only` leaves clear the time that merely has no f-waves, such as a sinus rhythm.
    """
    analysis = scene.analysis
    invalid = invalid_stretches(analysis.trend, analysis.start_s, analysis.end_s)
    visible = invalid.within(*scene.span_s)
    if obstacles_only:
        kept = visible.kind != Reason.NO_ATRIAL_SIGNAL
        invalid = visible = Stretches(visible.start_s[kept], visible.end_s[kept], visible.kind[kept])
    found = []
    if len(visible) > _MOST_STRETCHES:
        edges_s = np.linspace(*scene.span_s, max(round(scene.columns), 1) + 1)
        shares = invalid.coverage(edges_s)
        found.append(Spans(edges_s[:-1], edges_s[1:], depths=shares, name="Not valid", colour="rule", opacity=opacity))
    elif len(visible):
        reasons = tuple(map(reason_text, visible.kind))
        found.append(Spans(visible.start_s, visible.end_s, reasons, name="Not valid", colour="rule", opacity=opacity))
    last_s = min(scene.end_s, analysis.recording.duration_s)
    ends_s = (scene.start_s, analysis.start_s), (analysis.end_s, last_s)
    if outside := [(start_s, end_s) for start_s, end_s in ends_s if start_s < end_s]:
        start_s, end_s = np.array(outside).T
        reasons = ("not analysed yet",) * len(outside)
        found.append(Spans(start_s, end_s, reasons, name="No result", colour="rule", opacity=opacity))
    return found
