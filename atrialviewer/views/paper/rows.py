"""The rows of leads on the paper, in pixels."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.model.state.paper import Paper
from atrialviewer.plots.lead_layout import Cell, Reaches, arrange, baselines, best_fit
from atrialviewer.recording import Span

_FLAT = (0.0, 0.0)


@dataclass(frozen=True)
class Rows:
    cells: list[Cell]
    gain_mm_mv: float  # of the paper, before it is magnified
    px_per_mv: float
    zero_px: list[float]  # of each row
    pitch_px: float  # the least room that a row has


NO_ROWS = Rows([], 1.0, 1.0, [], 1.0)


def lay_rows(
    paper: Paper, leads: list[str], rhythm_lead: str, reaches: Reaches, room_px: Span, px_per_mm: float
) -> Rows:
    """`room_px` runs from the top to the foot. A gain that the user has chosen is true to the screen."""
    style, (top_px, foot_px) = paper.style, room_px
    height_px = max(foot_px - top_px, 1)
    px_per_mm *= paper.height_magnification
    if style.signal == "residual":
        reaches = dict.fromkeys(leads, _FLAT)
    layout, gain_mm_mv = best_fit(leads, style.layout, style.gain_mm_mv, reaches, height_px / px_per_mm)
    cells, px_per_mv = arrange(leads, layout, rhythm_lead), gain_mm_mv * px_per_mm
    zero_px = top_px + height_px * baselines(cells, reaches, height_px / px_per_mv)
    return Rows(cells, gain_mm_mv, px_per_mv, zero_px.tolist(), float(np.diff(zero_px).min(initial=height_px)))
