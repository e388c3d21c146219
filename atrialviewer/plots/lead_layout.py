"""Where each lead goes on the paper. As on a printed ECG, columns show one stretch of time after another."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from weakref import WeakKeyDictionary

import numpy as np

from atrialviewer.plots.reducing.medians import known_median
from atrialviewer.recording import STANDARD_LEADS, Array, Recording, is_catheter

Reaches = Mapping[str, tuple[float, float]]  # how far each lead goes above and below its baseline, in mV

CATHETER_MV = 0.3  # the reach that a catheter's channel is scaled to, as theirs differ a hundredfold
GAINS_MM_MV = (10.0, 5.0, 2.5)  # the usual one, and those that it gives way to
_REDUCED_GAINS = {5.0: " (half gain)", 2.5: " (quarter gain)"}
_USUAL_REACH_MV = (0.9, 0.6)
_LEAST_REACH_MV = 0.3  # a small lead still needs room for its name
_ROWS = {"6x2": 6, "3x4": 3}
_FEWEST_IN_COLUMNS = 6
_MOST_IN_COLUMNS = 18  # more would leave each lead less than a beat or two
_LEAST_ROW_MM = 13  # or even small leads are better off in more columns
_LEAST_GAP = 0.5  # of the mean: closer than this, an R wave over an S wave reads as one complex
_SQUEEZE = 0.9  # the tips of the tallest complexes may just cross
_LOOKS, _LOOK_S = 5, 2.0

_reaches: WeakKeyDictionary[Recording, Reaches] = WeakKeyDictionary()


@dataclass(frozen=True)
class Cell:
    lead: str
    row: int
    start: float  # shares of the page's width
    end: float


def arrange(leads: Sequence[str], layout: str, rhythm_lead: str) -> list[Cell]:
    """Under columns comes a rhythm strip, and under all the surface leads come the catheters' channels."""
    catheters = [lead for lead in leads if is_catheter(lead)]
    surface = [lead for lead in leads if lead not in catheters]
    if set(STANDARD_LEADS) <= set(surface):
        surface = [*STANDARD_LEADS, *(lead for lead in surface if lead not in STANDARD_LEADS)]
    rows = max(min(_ROWS.get(layout, len(surface)), len(surface)), 1)
    columns = math.ceil(len(surface) / rows)
    cells = [
        Cell(lead, index % rows, index // rows / columns, (index // rows + 1) / columns)
        for index, lead in enumerate(surface)
    ]
    strips = [rhythm_lead if rhythm_lead in surface else surface[0]] if columns > 1 else []
    return cells + [Cell(lead, row, 0.0, 1.0) for row, lead in enumerate(strips + catheters, rows if cells else 0)]


def best_fit(
    leads: Sequence[str],
    layout: str,
    gain_mm_mv: float,
    reaches: Reaches,
    height_mm: float,
    rhythm_lead: str = "V1",
    magnification: float = 1.0,
) -> tuple[str, float]:
    """The highest gain, and at it the fewest columns, that keep the rows apart. A layout other than `auto` stands,
    and so does a gain other than 0. The height is the paper's, before it is magnified.
    """
    layouts = [layout]
    if layout == "auto":
        suits_columns = _FEWEST_IN_COLUMNS <= len(leads) <= _MOST_IN_COLUMNS and not any(map(is_catheter, leads))
        layouts = ["stacked", "6x2", "3x4"] if suits_columns else ["stacked"]
        most_rows = height_mm * min(magnification, 1) / _LEAST_ROW_MM  # names do not shrink with the paper
        roomy = [name for name in layouts[:-1] if _ROWS.get(name, len(leads)) + 1 <= most_rows]
        layouts = [*roomy, layouts[-1]]
    needed_mv = {name: _SQUEEZE * _gaps_mv(arrange(leads, name, rhythm_lead), reaches).sum() for name in layouts}
    choices = [(name, gain) for gain in ((gain_mm_mv,) if gain_mm_mv else GAINS_MM_MV) for name in layouts]
    return next(((name, gain) for name, gain in choices if needed_mv[name] * gain <= height_mm), choices[-1])


def gain_text(gain_mm_mv: float) -> str:
    """A reader takes the usual gain for granted, so a lower one is spelt out."""
    return f"{gain_mm_mv:g} mm/mV{_REDUCED_GAINS.get(gain_mm_mv, '')}"


def baselines(cells: Sequence[Cell], reaches: Reaches, height_mv: float) -> Array:
    """Each row's share of the height from the top. Tall rows get more room, and spare room is shared evenly."""
    gaps_mv = _gaps_mv(cells, reaches)
    spare_mv = max(height_mv - gaps_mv.sum(), 0) / (len(gaps_mv) - 1)
    gaps_mv += spare_mv * np.r_[0.5, np.ones(len(gaps_mv) - 2), 0.5]
    between_mv = gaps_mv[1:-1]
    between_mv.clip(_LEAST_GAP * between_mv.sum() / max(len(between_mv), 1), out=between_mv)
    return np.cumsum(gaps_mv)[:-1] / gaps_mv.sum()


def reaches_of(recording: Recording) -> Reaches:
    """From a few short looks across the recording, so that the rows stay put as it scrolls."""
    if recording not in _reaches:
        _reaches[recording] = _measured_reaches(recording)
    return _reaches[recording]


def _measured_reaches(recording: Recording) -> Reaches:
    length = min(round(_LOOK_S * recording.fs), recording.n_samples)
    if not length:
        return {}
    starts = np.linspace(0, recording.n_samples - length, _LOOKS).astype(int)
    looks = np.stack([recording.samples(start, start + length).T for start in starts], axis=1).copy()
    looks[np.isinf(looks)] = np.nan
    looks -= known_median(looks)[..., None]  # [lead, look, sample]
    up_mv, down_mv = (np.nan_to_num(known_median(np.fmax.reduce(sign * looks, axis=2))) for sign in (1, -1))
    return dict(zip(recording.leads, zip(up_mv.tolist(), down_mv.tolist(), strict=True), strict=True))


def scale_of(lead: str, reaches: Reaches) -> float:
    """A lead's gain, as a multiple of the paper's."""
    reach_mv = max(reaches.get(lead, (0, 0)))
    return CATHETER_MV / reach_mv if is_catheter(lead) and reach_mv else 1.0


def _gaps_mv(cells: Sequence[Cell], reaches: Reaches) -> Array:
    """The room that is needed above the first row, between each two, and below the last."""

    def reach_mv(cell: Cell, side: int) -> float:
        own_mv = CATHETER_MV if is_catheter(cell.lead) else reaches.get(cell.lead, _USUAL_REACH_MV)[side]
        return max(own_mv, _LEAST_REACH_MV)

    rows = [[cell for cell in cells if cell.row == row] for row in range(1 + max(cell.row for cell in cells))]
    gaps_mv = [max(reach_mv(cell, 0) for cell in rows[0])]
    for upper, lower in pairwise(rows):
        pairs = [(up, low) for up, low in product(upper, lower) if up.start < low.end and low.start < up.end]
        gaps_mv.append(max(reach_mv(up, 1) + reach_mv(low, 0) for up, low in pairs))
    return np.array([*gaps_mv, max(reach_mv(cell, 1) for cell in rows[-1])])
