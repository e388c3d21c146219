"""The text of the table of leads: one source for the window and the figure."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from atrialviewer.analysis.results.measures import LeadMeasures, measure
from atrialviewer.analysis.results.statistics import is_enough
from atrialviewer.analysis.results.tables import LeadSummary

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis


@dataclass(frozen=True)
class Column:
    field: str  # of LeadSummary, LeadMeasures or AdaptiveFeatures
    heading: str
    format: str
    help: str
    is_finding: bool = True  # so it is left out for a lead with too little valid time

    @property
    def is_slow(self) -> bool:
        """It takes a pass over every lead."""
        return self.field not in LeadSummary.__annotations__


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
    Column("dominant_frequency_hz", "DF\n(Hz)", ".2f", "The dominant frequency: the peak of Welch's spectrum."),
    Column("organisation_index", "OI\n(0–1)", ".2f", "The organisation index: the power's share on DF's harmonics."),
    Column("peak_to_peak_uv", "P–P\n(µV)", ".0f", "The median height of the waves from peak to peak."),
    Column("sample_entropy", "Samp\nEn", ".3f", "The sample entropy of the main atrial wave; regular waves score low."),
    Column("f_mean_hz", "Fmean\n(Hz)", ".2f", "The adaptive tracker's mean frequency."),
    Column("f_std_hz", "Fstd\n(Hz)", ".2f", "The standard deviation of that frequency."),
    Column("e_mean_uv", "Emean\n(µV)", ".1f", "The mean envelope of the tracked component."),
    Column("e_std_uv", "Estd\n(µV)", ".1f", "The standard deviation of that envelope."),
    Column("power_ratio", "R\n(0–1)", ".2f", "The tracked component's share of the power."),
)


def prepare(analysis: "Analysis") -> bool:
    """Compute what the slow columns need, after which `cell_text` is instant."""
    return bool(analysis.adaptive_features and measure(analysis))


def cell_text(analysis: "Analysis", pinned: "Analysis | None", row: int, column: Column) -> str:
    """A figure that differs from the pinned one follows it, after an arrow."""
    summary = analysis.lead_table[row]
    if column.field == "lead":
        return summary.lead
    if is_withheld(analysis, row, column):
        return "–"
    if column.field in LeadMeasures.__annotations__:
        return _formatted(measure(analysis).leads[summary.lead], column)
    if column.is_slow:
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
