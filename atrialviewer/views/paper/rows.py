"""The rows of leads on the paper, in pixels."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from atrialviewer.model.state.paper import Style
from atrialviewer.plots.lead_layout import Cell, arrange, baselines, best_fit
from atrialviewer.recording import Span

FLAT = (0.0, 0.0)


@dataclass(frozen=True)
class Rows:
    cells: list[Cell]
    gain_mm_mv: float  # of the paper, before it is magnified
    px_per_mv: float
    zero_px: list[float]  # of each row
    pitch_px: float  # the least room that a row has


NO_ROWS = Rows([], 1.0, 1.0, [], 1.0)


@lru_cache(maxsize=1)  # scrolling changes none of this
def lay_rows(
    style: Style,
    leads: tuple[tuple[str, Span], ...],
    rhythm_lead: str,
    room_px: Span,
    screen_px_per_mm: float,
    magnification: float,
) -> Rows:
    """`leads` come with their reaches, and `room_px` runs from the top to the foot."""
    reaches, (top_px, foot_px) = dict(leads), room_px
    names, height_px = list(reaches), max(foot_px - top_px, 1)
    if style.signal == "residual":
        reaches = dict.fromkeys(names, FLAT)
    px_per_mm = screen_px_per_mm * magnification
    height_mm = height_px / px_per_mm
    layout, gain_mm_mv = best_fit(names, style.layout, style.gain_mm_mv, reaches, height_mm, rhythm_lead, magnification)
    cells, px_per_mv = arrange(names, layout, rhythm_lead), gain_mm_mv * px_per_mm
    zero_px = top_px + height_px * baselines(cells, reaches, height_px / px_per_mv)
    return Rows(cells, gain_mm_mv, px_per_mv, zero_px.tolist(), float(np.diff(zero_px).min(initial=height_px)))
