"""Where each lead goes on the paper. As on a printed ECG, columns show one stretch of time after another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from atrialviewer.recording import STANDARD_LEADS

ROW_MV = 1.5  # the room that a lead needs to keep mostly clear of its neighbours
MOST_IN_COLUMNS = 18  # more would leave each lead less than a beat or two


@dataclass(frozen=True)
class Cell:
    lead: str
    row: int
    start: float  # shares of the page's width
    end: float


def arrange(leads: Sequence[str], layout: str, rhythm_lead: str, height_mv: float) -> list[Cell]:
    """`auto` is the layout with the fewest columns whose rows fit in `height_mv`."""
    if set(STANDARD_LEADS) <= set(leads):
        leads = [*STANDARD_LEADS, *(lead for lead in leads if lead not in STANDARD_LEADS)]
    if layout == "auto":
        fitting = height_mv / ROW_MV
        layout = "stacked" if not max(fitting, 4) < len(leads) <= MOST_IN_COLUMNS else "6x2" if fitting >= 6 else "3x4"
    rows = min({"6x2": 6, "3x4": 3}.get(layout, len(leads)), len(leads))
    columns = math.ceil(len(leads) / rows)
    cells = [
        Cell(lead, index % rows, index // rows / columns, (index // rows + 1) / columns)
        for index, lead in enumerate(leads)
    ]
    if layout == "3x4" and columns > 1:
        cells.append(Cell(rhythm_lead if rhythm_lead in leads else leads[0], rows, 0.0, 1.0))
    return cells
