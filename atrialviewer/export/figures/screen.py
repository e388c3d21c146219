"""What the window shows beside the analysis, and hands on to its figures."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.analysis.results.tables import Summary
from atrialviewer.export.lead_layout import Cell

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

# By field of Summary: the title, the unit or symbol, and the least range of the axis.
SWEPT_FIGURES = {
    "frequency_hz": ("Frequency", "Hz", 1.0),
    "decay": ("Harmonic decay", "γ", 0.5),
    "snr": ("SNR", "κ", 2.0),
}


@dataclass(frozen=True)
class Step:
    value: Value
    summary: Summary | None  # None: the analysis refused this value

    def figure(self, field: str) -> float:
        """NaN unless it is a finding."""
        return getattr(self.summary, field) if self.summary and self.summary.atrial_signal else math.nan


@dataclass(frozen=True)
class Swept:
    key: str
    steps: tuple[Step, ...]
    scope: str  # its lead and span, in words


@dataclass(frozen=True)
class Screen:
    pinned: "Analysis | None" = None
    cells: tuple[Cell, ...] = ()  # of the ECG; with none, all leads are stacked
    sweep: Swept | None = None
