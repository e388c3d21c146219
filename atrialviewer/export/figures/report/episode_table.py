"""The report's table of episodes."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from atrialviewer.analysis.results.findings import duration_text, probability_text
from atrialviewer.analysis.results.holter import intervals_of
from atrialviewer.analysis.results.tables import Source
from atrialviewer.export.figures.report.strip import LEFT_MM, WIDTH_MM
from atrialviewer.export.figures.style import INK, PALETTE, axes_at
from atrialviewer.export.figures.text import write
from atrialviewer.plots.episodes import episode_name
from atrialviewer.plots.scene import Scene

ROW_MM = 4.3
# Each with where it starts, in millimetres.
_COLUMNS = {
    "No.": 1, "Onset": 14, "End": 44, "Length": 74, "Rhythm": 100, "Probability": 152, "Atrial rate": 180,
    "Conduction": 206, "Heart rate": 234,
}  # fmt: skip


def episode_rows(scene: Scene) -> list[list[str]]:
    episodes, analysis = scene.episodes, scene.analysis
    ends_s = np.ravel([(each.start_s, each.end_s) for each in episodes])
    with np.errstate(invalid="ignore"):  # between two episodes that meet
        rates_bpm = intervals_of(analysis, (analysis.start_s, analysis.end_s)).rates_bpm(ends_s, least_cover=0)[::2]
    return [
        [
            str(number),
            scene.moment_text(each.start_s) + " or before" * (each.start_s <= analysis.start_s),
            scene.moment_text(each.end_s) + " or later" * (each.end_s >= analysis.end_s),
            duration_text(each.end_s - each.start_s),
            episode_name(each),
            probability_text(each.probability) if each.source == Source.ANALYSIS and each.probability >= 0 else "–",
            _rate_text(60 * each.frequency_hz),
            each.conduction or "–",
            _rate_text(rate_bpm),
        ]
        for number, (each, rate_bpm) in enumerate(zip(episodes, rates_bpm, strict=True), 1)
    ]


def draw_table(figure: Figure, rows: Sequence[Sequence[str]], top_mm: float) -> None:
    axes = axes_at(figure, LEFT_MM, top_mm, WIDTH_MM, ROW_MM * (len(rows) + 1))
    axes.set(xlim=(0, 1), ylim=(len(rows) + 1, 0))
    axes.set_axis_off()
    axes.hlines([0, 1, len(rows) + 1], 0, 1, colors=INK, linewidths=[0.8, 0.4, 0.8], clip_on=False)
    for index in range(2, len(rows) + 1, 2):
        axes.axhspan(index, index + 1, color=PALETTE.window, linewidth=0)
    for index, cells in enumerate([list(_COLUMNS), *rows]):
        weight = "normal" if index else "bold"
        for text, left_mm in zip(cells, _COLUMNS.values(), strict=True):
            write(figure, LEFT_MM + left_mm, top_mm + index * ROW_MM + 0.5, text, fontweight=weight)


def _rate_text(per_minute: float) -> str:
    return f"{per_minute:.0f}/min" if math.isfinite(per_minute) else "–"
