"""Every lead's figures as a table."""

import numpy as np
from matplotlib.figure import Figure

from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.analysis.results.lead_cells import COLUMNS, cell_text
from atrialviewer.export.figures.sizes import MM_PER_POINT
from atrialviewer.export.figures.style import INK, MUTED, axes_at, size_of, type_scale
from atrialviewer.export.figures.text import text_width_mm
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import is_catheter

_POINTS, _TALLEST_ROW_MM = 7.5, 7
_NARROWEST_WHOLE_MM, _COLUMNS_IF_NARROW = 140, 6
_MARGIN_MM, _TOP_MM, _HEADING_MM, _NOTE_MM, _GAP_MM = 3, 7, 9, 11, 2
_ABBREVIATIONS = (
    "\nDF, OI, P–P, SampEn: dominant frequency, organisation index, peak-to-peak amplitude and sample entropy."
    "\nF, E, R: the adaptive tracker's frequency, envelope and share of the power."
)


def draw(figure: Figure, scene: Scene) -> None:
    analysis, pinned = scene.analysis, scene.screen.pinned
    is_narrow = size_of(figure)[0] < _NARROWEST_WHOLE_MM
    columns = COLUMNS[:_COLUMNS_IF_NARROW] if is_narrow else COLUMNS
    headings = [column.heading.replace("µV", scene.microvolts) for column in columns]
    rows = [
        [cell_text(analysis, pinned, row, column)[:16] for column in columns] for row in range(len(analysis.lead_table))
    ]
    for cells, lead in zip(rows, analysis.recording.leads, strict=True):
        cells[0] += " (catheter)" if is_catheter(lead) else " (out)" * (lead in analysis.edits.excluded_leads)
    width_mm, height_mm = np.subtract(size_of(figure), (2 * _MARGIN_MM, _TOP_MM + _NOTE_MM))
    height_mm = min(height_mm, _HEADING_MM + _TALLEST_ROW_MM * len(rows))
    figure.set_layout_engine("none")
    axes = axes_at(figure, _MARGIN_MM, _TOP_MM, width_mm, height_mm)
    axes.set(xlim=(0, width_mm), ylim=(height_mm, 0), title=f"Leads, over {duration_text(scene.length_s)}")
    axes.set_axis_off()
    axes.hlines([0, _HEADING_MM, height_mm], 0, width_mm, colors=INK, linewidths=[0.8, 0.4, 0.8], clip_on=False)

    needs_mm = np.array([max(map(_width_mm, texts)) + _GAP_MM for texts in zip(headings, *rows, strict=True)])
    right_mm = np.cumsum(needs_mm) * width_mm / needs_mm.sum()
    row_mm = (height_mm - _HEADING_MM) / len(rows)
    points = min(_POINTS * type_scale(), _POINTS * width_mm / needs_mm.sum(), row_mm / MM_PER_POINT / 1.15)
    middles_mm = [_HEADING_MM / 2, *(_HEADING_MM + (np.arange(len(rows)) + 0.5) * row_mm)]
    for index, (texts, y_mm) in enumerate(zip([headings, *rows], middles_mm, strict=True), -1):
        weight = "bold" if index == scene.lead_index else "normal"
        for text, x_mm, side in zip(texts, [0, *right_mm[1:]], ["left", *["right"] * len(texts)], strict=False):
            axes.text(x_mm, y_mm, text, fontsize=points, fontweight=weight, ha=side, va="center")
    note = "Bold: the analysed lead. –: too little valid time." + " Arrows lead from the pinned result." * bool(pinned)
    note += "" if is_narrow else _ABBREVIATIONS
    axes.text(0, height_mm + 1.5, note, fontsize=6.5, color=MUTED, va="top", wrap=True)


def _width_mm(text: str) -> float:
    return max(text_width_mm(line, _POINTS, bold=True) for line in text.split("\n"))
