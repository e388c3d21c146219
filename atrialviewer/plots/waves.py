"""The mean atrial cycle of every lead, laid out like a 12-lead ECG. Places are millimetres, so it is true to scale."""

import math
import textwrap
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.atrial_wave import AtrialWave
from atrialviewer.plots.layers import Band, Layer, Line, Texts
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis
from atrialviewer.plots.scene import amplitude_unit
from atrialviewer.recording import STANDARD_LEADS, Array, is_catheter

TITLE = "Mean atrial wave"
NO_WAVES = "No fibrillation or flutter waves were measured here, so there are none to average."

_SQUARE_MM = 5
_ROWS, _MOST_COLUMNS = 3, 5
_SPEEDS_MM_S = (12.5, 25, 50, 100, 200)
_GAINS_MM_MV = (1, 2.5, 5, 10, 20, 25, 40, 50, 100, 200)  # any higher, and noise would look like waves
_FILL = 0.8  # of a cell's height, by the largest mean wave
_GAP_MM = 2  # between two leads of a row
_NAME_LETTERS = 4  # the room that a name takes
_CYCLES = (2, 3)


@dataclass(frozen=True)
class Room:
    """For the whole plot, and for a letter and a line of its text."""

    width_mm: float
    height_mm: float
    letter_mm: float
    line_mm: float


@dataclass(frozen=True)
class _Paper:
    rows: int
    columns: int
    cell_mm: tuple[float, float]
    top_mm: float
    speed_mm_s: float
    gain_mm_mv: float
    cycles: int


def waves_plot(analysis: Analysis, wave: AtrialWave | None, room: Room, scope: str = "") -> Plot:
    """`scope` says what was averaged, if that is not the whole recording."""
    title = ", ".join(filter(None, (TITLE, scope)))
    if wave is None:
        return Plot(title, empty=NO_WAVES)
    if wave.organised and any(label.assumed for label in analysis.edits.rhythms):
        title += ", with flutter assumed"
    leads = _in_order(wave.leads)
    used = [lead for lead in leads if lead not in analysis.edits.excluded_leads] or leads
    mean_mv = wave.mv[:, [wave.leads.index(lead) for lead in used]]
    calibrated = analysis.recording.calibrated
    # The caption names the scale, and the scale depends on the room that the caption leaves.
    trial = _caption(analysis, wave, _fit(wave, len(leads), mean_mv, room, 0, calibrated), room)
    paper = _fit(wave, len(leads), mean_mv, room, len(trial) * room.line_mm + 1, calibrated)
    caption = _caption(analysis, wave, paper, room)

    layers: list[Layer] = [_grid(paper)]
    corners_mm = np.array([_corner_mm(paper, index) for index in range(len(leads))])
    for lead, corner_mm in zip(leads, corners_mm, strict=True):
        layers += _lead_layers(wave, lead, paper, corner_mm, lead in used, _NAME_LETTERS * room.letter_mm)
    layers.append(Texts(corners_mm[:, 0] + 0.7, corners_mm[:, 1] - 0.4, tuple(leads), colour="text"))
    lines_mm = paper.top_mm - paper.rows * paper.cell_mm[1] - 1 - room.line_mm * np.arange(len(caption))
    layers.append(Texts(np.zeros(len(caption)), lines_mm, tuple(caption), colour="text"))
    return Plot(
        title,
        Axis("", "mm", (0, room.width_mm), "none"),
        Axis("", "mm", (0, room.height_mm), "none"),
        tuple(layers),
        grid=False,
        bare=True,
        table=_table(wave, leads, amplitude_unit(analysis.recording)),
        help="The atrial cycles of the recording, or of the selection, averaged with the ventricular beats removed.\n"
        "The polarity is a description: it locates no circuit.",
    )


def _in_order(leads: tuple[str, ...]) -> list[str]:
    """Catheter channels are many times larger, and cannot share the gain."""
    surface = [lead for lead in leads if not is_catheter(lead)] or list(leads)
    if set(STANDARD_LEADS) <= set(surface):
        return [*STANDARD_LEADS, *(lead for lead in surface if lead not in STANDARD_LEADS)]
    return surface


def _fit(wave: AtrialWave, count: int, mean_mv: Array, room: Room, caption_mm: float, calibrated: bool) -> _Paper:
    rows = 1 if count <= _ROWS else max(_ROWS, math.ceil(count / _MOST_COLUMNS))
    columns = math.ceil(count / rows)
    width_mm, height_mm = room.width_mm / columns, max(room.height_mm - caption_mm, 1) / rows
    speed = _largest(_SPEEDS_MM_S, (width_mm - _GAP_MM) / (min(_CYCLES) * wave.cycle_s))
    cycles = max(_CYCLES) if max(_CYCLES) * wave.cycle_s * speed <= width_mm - _GAP_MM else min(_CYCLES)
    fitting = _FILL * height_mm / max(np.fmax.reduce(np.ptp(mean_mv, axis=0), initial=0), 1e-9)
    gain = _largest(_GAINS_MM_MV, fitting) if calibrated else fitting
    return _Paper(rows, columns, (width_mm, height_mm), room.height_mm, speed, gain, cycles)


def _largest(usual: tuple[float, ...], most: float) -> float:
    return max((value for value in usual if value <= most), default=min(usual))


def _corner_mm(paper: _Paper, index: int) -> tuple[float, float]:
    """The upper left one of a lead's cell."""
    column, row = divmod(index, paper.rows)
    return column * paper.cell_mm[0], paper.top_mm - row * paper.cell_mm[1]


def _grid(paper: _Paper) -> Line:
    right_mm, foot_mm = paper.columns * paper.cell_mm[0], paper.top_mm - paper.rows * paper.cell_mm[1]
    upright = [((x, x, np.nan), (foot_mm, paper.top_mm, np.nan)) for x in np.arange(0, right_mm, _SQUARE_MM)]
    level = [((0, right_mm, np.nan), (y, y, np.nan)) for y in np.arange(paper.top_mm, foot_mm, -_SQUARE_MM)]
    x_mm, y_mm = np.concatenate([*upright, *level], axis=1)
    return Line(x_mm, y_mm, 0.7, colour="paper_major")


def _lead_layers(
    wave: AtrialWave, lead: str, paper: _Paper, corner_mm: Array, used: bool, name_mm: float
) -> list[Layer]:
    (left_mm, top_mm), (width_mm, height_mm) = corner_mm, paper.cell_mm
    points = np.arange(paper.cycles * len(wave.time_s) + 1)
    mean_mv, spread_mv = (each[points % len(wave.time_s), wave.leads.index(lead)] for each in (wave.mv, wave.spread_mv))
    length_mm = paper.cycles * wave.cycle_s * paper.speed_mm_s
    spare_mm = width_mm - length_mm
    indent_mm = max(spare_mm / 2, min(name_mm, spare_mm - _GAP_MM / 2))  # clear of the name, if there is room
    x_mm = left_mm + indent_mm + length_mm * points / points[-1]
    middle_mv = (mean_mv.max() + mean_mv.min()) / 2

    def up_mm(values_mv: Array) -> Array:
        return (top_mm - height_mm / 2 + paper.gain_mm_mv * (values_mv - middle_mv)).clip(top_mm - height_mm, top_mm)

    colour = "atrial" if used else "ghost"
    return [
        Band(x_mm, up_mm(mean_mv - spread_mv), up_mm(mean_mv + spread_mv), colour=colour, opacity=0.16),
        Line(x_mm, up_mm(mean_mv), 2, colour=colour),
    ]


def _caption(analysis: Analysis, wave: AtrialWave, paper: _Paper, room: Room) -> list[str]:
    along = "" if wave.organised else f", timed by {analysis.lead}"
    sentences = [wave.description, f"Mean ± SD of {wave.n_cycles} cycles of {1000 * wave.cycle_s:.0f} ms{along}"]
    square = f"a square is {1000 * _SQUARE_MM / paper.speed_mm_s:g} ms"
    if analysis.recording.calibrated:
        square += f" × {1000 * _SQUARE_MM / paper.gain_mm_mv:g} µV"
        sentences.append(f"{paper.speed_mm_s:g} mm/s, {paper.gain_mm_mv:g} mm/mV: {square}")
    else:
        sentences.append(f"{paper.speed_mm_s:g} mm/s, not calibrated: {square}")
    lines, letters = [""], max(int(room.width_mm / room.letter_mm), 20)
    for sentence in filter(None, sentences):  # a sentence is broken only if it is longer than a line
        if lines[-1] and len(lines[-1]) + len(sentence) + 2 > letters:
            lines.append("")
        lines[-1:] = textwrap.wrap(f"{lines[-1]} {sentence}.".strip(), letters)
    return lines


def _table(wave: AtrialWave, leads: list[str], unit: str) -> dict[str, Array]:
    columns = [wave.leads.index(lead) for lead in leads]
    return {
        "Series": np.repeat(leads, len(wave.time_s)),
        "Time (s)": np.tile(wave.time_s, len(leads)),
        f"Mean ({unit})": 1000 * wave.mv[:, columns].T.ravel(),
        f"SD ({unit})": 1000 * wave.spread_mv[:, columns].T.ravel(),
    }
