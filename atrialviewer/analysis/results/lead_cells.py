"""The text of the table of leads: one source for the window and the figure."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from atrialviewer.analysis.results.statistics import is_enough
from atrialviewer.analysis.results.time_frequency import AdaptiveFeatures

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis


@dataclass(frozen=True)
class Column:
    field: str  # of LeadSummary or AdaptiveFeatures
    heading: str
    format: str
    help: str
    is_finding: bool = True  # so it is left out for a lead with too little valid time

    @property
    def is_adaptive(self) -> bool:
        """It takes a pass over every lead."""
        return self.field in AdaptiveFeatures.__annotations__


COLUMNS = (
    Column("lead", "Lead", "", "Click a row to analyse that lead.", is_finding=False),
    Column("frequency_hz", "Frequency\n(Hz)", ".2f", "The median atrial frequency."),
    Column(
        "effective_amplitude_uv", "Amplitude\n(µV RMS)", ".0f", "The median RMS amplitude. The findings give the peak."
    ),
    Column("quality", "Quality\n(0–1)", ".2f", "The share of the atrial band's power on one peak.", is_finding=False),
    Column("valid_fraction", "Valid\ntime", ".0%", "The figures rest on this share of the time.", is_finding=False),
    Column(
        "ventricular_residue", "QRS\nresidue", ".2f", "The residual in the QRS over that outside; 1 is ideal.", False
    ),
    Column("f_mean_hz", "Fmean\n(Hz)", ".2f", "The adaptive tracker's mean frequency."),
    Column("f_std_hz", "Fstd\n(Hz)", ".2f", "The standard deviation of that frequency."),
    Column("e_mean_uv", "Emean\n(µV)", ".1f", "The mean envelope of the tracked component."),
    Column("e_std_uv", "Estd\n(µV)", ".1f", "The standard deviation of that envelope."),
    Column("power_ratio", "R\n(0–1)", ".2f", "The tracked component's share of the power."),
)


def cell_text(analysis: "Analysis", pinned: "Analysis | None", row: int, column: Column) -> str:
    """A figure that differs from the pinned one follows it, after an arrow."""
    summary = analysis.lead_table[row]
    if column.field == "lead":
        return summary.lead
    if is_withheld(analysis, row, column):
        return "–"
    if column.is_adaptive:
        return _formatted(analysis.adaptive_features[summary.lead], column)
    text = _formatted(summary, column)
    if pinned and not is_withheld(pinned, row, column):
        before = _formatted(pinned.lead_table[row], column)
        return text if before == text else f"{before} → {text}"
    return text


def is_withheld(analysis: "Analysis", row: int, column: Column) -> bool:
    duration_s = analysis.end_s - analysis.start_s
    return column.is_finding and not is_enough(analysis.lead_table[row].valid_fraction * duration_s, duration_s)


def _formatted(figures: object, column: Column) -> str:
    value = getattr(figures, column.field)
    return format(value, column.format) if math.isfinite(value) else "–"
