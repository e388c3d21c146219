"""What the window shows beside the analysis, and hands on to its figures."""

from dataclasses import dataclass

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.plots.lead_layout import Cell
from atrialviewer.plots.sweep import Swept


@dataclass(frozen=True)
class Screen:
    pinned: Analysis | None = None
    cells: tuple[Cell, ...] = ()  # of the ECG; with none, all leads are stacked
    sweep: Swept | None = None
    clock_time: bool = True  # where a figure can tell the time of day, it does
    moments_s: tuple[float, ...] = ()  # chosen for the waterfall
