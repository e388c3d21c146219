"""What is computed for the visible span alone: other methods' results."""

import math
from typing import TYPE_CHECKING

import numpy as np

from atrialviewer.analysis.results.tables import Alignment
from atrialviewer.model.background.analyser import LazyPipeline
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.layers import Points
from atrialviewer.plots.reducing.margins import LONGEST_SPAN_S
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.screen import Screen
from atrialviewer.recording import Array, Progress, Span

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_PAGE_S = 30


def whole_scene(workspace: Workspace) -> Scene | None:
    """All that has been analysed, as the window tells it."""
    if (analysis := workspace.analyser.analysis) is None:
        return None
    screen = Screen(workspace.analyser.pinned, clock_time=workspace.timeline.clock_time)
    return Scene(analysis, analysis.start_s, analysis.end_s, screen=screen).on_the_clock()


def obstacle(analysis: "Analysis", span_s: Span, longest_s: int = LONGEST_SPAN_S) -> str:
    """Why nothing can be computed for a span, or nothing if it can."""
    if span_s[1] - span_s[0] > longest_s:
        return f"Zoom in to {longest_s // 60} min or less."
    if min(span_s[1], analysis.end_s) - max(span_s[0], analysis.start_s) < 0.1:
        return "This part has not been analysed yet."
    return ""


def pages(analysis: "Analysis", span_s: Span) -> Span:
    """A span widened to whole pages, so that most steps of scrolling need nothing new."""
    end_s = min(math.ceil(span_s[1] / _PAGE_S) * _PAGE_S, analysis.end_s)
    start_s = min(math.floor(span_s[0] / _PAGE_S) * _PAGE_S, end_s - _PAGE_S)
    return max(start_s, analysis.start_s), min(max(end_s, analysis.start_s + _PAGE_S), analysis.end_s)


def _by_method(
    pipeline: LazyPipeline, analysis: "Analysis", method: str, span_s: Span, progress: Progress
) -> "Analysis":
    if method == analysis.parameters.cancellation.method:
        return analysis
    parameters = analysis.parameters.with_values({"cancellation.method": method, "lead": analysis.lead})
    return pipeline().branch().run(parameters, analysis.edits, span_s, progress)


def residual_mv(pipeline: LazyPipeline, analysis: "Analysis", method: str, span_s: Span, progress: Progress) -> Points:
    """The analysed lead as a cancellation method leaves it."""
    residual = _by_method(pipeline, analysis, method, span_s, progress).residual
    first, stop = (round(time_s * residual.fs) for time_s in span_s)
    values_mv = residual.samples(first, stop)[:, residual.leads.index(analysis.lead)]
    return (first + np.arange(len(values_mv))) / residual.fs, values_mv


def alignment(
    pipeline: LazyPipeline, analysis: "Analysis", span_s: Span, progress: Progress
) -> tuple[Array, Alignment]:
    """The beats' times, and spatiotemporal cancellation's S for the group of leads with the analysed one in it."""
    aligned = _by_method(pipeline, analysis, "spatiotemporal", span_s, progress)
    if not aligned.alignments or not len(aligned.beats.time_s):
        raise ValueError("There are no beats to align here.")
    group = next((each for each in aligned.alignments if analysis.lead in each.leads), aligned.alignments[0])
    return aligned.beats.time_s, group
