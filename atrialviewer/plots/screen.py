"""What the window shows beside the analysis, and hands on to its figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.plots.lead_layout import Cell
from atrialviewer.plots.sweep import Swept
from atrialviewer.recording import Span


@dataclass(frozen=True)
class Screen:
    pinned: Analysis | None = None
    cells: tuple[Cell, ...] = ()  # of the ECG; with none, all leads are stacked
    sweep: Swept | None = None
    clock_time: bool = True  # where a figure can tell the time of day, it does
    moments_s: tuple[float, ...] = ()  # chosen for the waterfall
    levels: Mapping[str, Span] = field(default_factory=dict, hash=False)  # of colours, dragged by the user; by view
