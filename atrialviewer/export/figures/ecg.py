"""The leads on ECG paper, with the beats marked."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer.export.figures import paper
from atrialviewer.export.figures.drawing import Keys, draw_axis, legend_above
from atrialviewer.export.figures.sizes import MM_PER_POINT
from atrialviewer.export.figures.style import INK, PALETTE, axes_at, explain_empty, size_of, type_scale
from atrialviewer.plots import traces
from atrialviewer.plots.lead_layout import Cell, reaches_of, scale_of
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import is_catheter

_LONGEST_RULED_S = 30
_BOTTOM_MM, _RIGHT_MM = 11, 4
_LETTER = 0.53  # of the font's size


def draw(figure: Figure, scene: Scene) -> None:
    recording = scene.analysis.recording
    cells = scene.screen.cells or tuple(Cell(lead, row, 0, 1) for row, lead in enumerate(recording.leads))
    names = [cell.lead[:12] for cell in cells if cell.start == 0]
    width_mm, height_mm = size_of(figure)
    left_mm = 5 + 1.6 * type_scale() * max(map(len, names))
    is_roomy = width_mm >= 160 * type_scale() and not any(is_catheter(cell.lead) for cell in cells)
    top_mm = type_scale() * (8 if is_roomy else 11)  # the scale goes above the legend if there is no room beside it
    box_mm = (width_mm - left_mm - _RIGHT_MM, height_mm - top_mm - type_scale() * _BOTTOM_MM)
    figure.set_layout_engine("none")
    axes = axes_at(figure, left_mm, top_mm, *box_mm)

    # The paper is shrunk or enlarged as a whole to fit, so its squares stay square.
    ruled = scene.length_s <= _LONGEST_RULED_S
    shown_mm = paper.MM_PER_S * (scene.length_s if ruled else 10)
    paper_width_mm = shown_mm + paper.PULSE_MM
    paper_height_mm = paper_width_mm * box_mm[1] / box_mm[0]
    paper.rule(axes, paper_width_mm, paper_height_mm, fine=ruled and scene.length_s <= 15)
    for lines in axes.collections:
        lines.set_visible(ruled)

    time_s, millivolts = traces.ecg_mv(scene)
    room_mm = 0.75 * paper_height_mm / len(names)
    # Never over the standard gain, since a reader takes a large square for 0.5 mV.
    gains = tuple(gain for gain in (0.625, 1.25, 2.5, 5, 10) if gain < max(paper_height_mm / 2, 1))
    millivolts = millivolts[:, [recording.leads.index(cell.lead) for cell in cells]]
    catheters = [cell.lead for cell in cells if is_catheter(cell.lead)]
    if catheters:  # they are many times larger, and must not set the gain
        reaches = reaches_of(recording)
        millivolts = millivolts * [scale_of(cell.lead, reaches) for cell in cells]
    gain = paper.fitting_gain(millivolts, room_mm, gains, calibrated=recording.calibrated)
    shares = (time_s - scene.start_s) / scene.length_s
    inside = np.column_stack([(shares >= (cell.start or -1)) & (shares < cell.end) for cell in cells])
    rises_mm, rows = np.where(inside, gain * millivolts, np.nan), np.array([cell.row for cell in cells])
    reaches_mm = [rises_mm[:, rows == row].ravel() for row in range(len(names))]
    baselines_mm = paper.baselines_mm(reaches_mm, paper_height_mm, 0.7 * room_mm)
    axes.plot(paper.PULSE_MM + shares * shown_mm, baselines_mm[rows] - rises_mm, color=INK, linewidth=0.5)
    for cell in cells:
        if cell.start:  # where one lead gives way to the next
            place = paper.PULSE_MM + cell.start * shown_mm, baselines_mm[cell.row]
            axes.plot(*place, "|", color=INK, markersize=12, markeredgewidth=0.7)
            axes.annotate(cell.lead[:12], place, (2, 9), textcoords="offset points", bbox=paper.LABEL_BACKING)
    if not np.isfinite(millivolts).any():
        explain_empty(axes, "No samples")
    axes.set_yticks(baselines_mm, names)
    axes.tick_params(length=0, bottom=False, labelbottom=False)
    axes.spines[:].set_visible(False)

    scale = ["Large square: 0.2 s"] if ruled else []
    if recording.calibrated:
        surface_rows = [cell.row for cell in cells if cell.lead not in catheters]
        paper.calibration_pulse(axes, baselines_mm[max(surface_rows, default=-1)], gain)
        scale = [f"{scale[0]} × {5 / gain:g} mV", "Pulse: 1 mV"] if ruled else ["Pulse: 1 mV"]
    else:
        scale.append("Voltages are not calibrated")
    scale += ["Catheters: own scales"] * bool(catheters)
    caption = ". ".join(scale) + "."
    fitting_pt = box_mm[0] / MM_PER_POINT / (_LETTER * len(caption))
    pad_pt = (top_mm - 5 * type_scale()) / MM_PER_POINT
    axes.set_title(caption, fontweight="normal", fontsize=min(7 * type_scale(), fitting_pt), pad=pad_pt)

    timed = axes.inset_axes((paper.PULSE_MM / paper_width_mm, 0, shown_mm / paper_width_mm, 1))
    timed.set(facecolor="none", yticks=[])
    timed.spines["left"].set_visible(False)
    draw_axis(timed, "x", scene.time_axis)
    if ruled:
        _mark_beats(timed, scene)


def _mark_beats(axes: Axes, scene: Scene) -> None:
    beats = scene.analysis.beats
    shown = (beats.time_s >= scene.start_s) & (beats.time_s <= scene.end_s)
    usual = beats.class_index == 0
    keys: Keys = {}
    for label, chosen, marker, colour in (
        ("Commonest beat shape", usual, "v", PALETTE.series[0]),
        ("Other shapes", ~usual, "D", PALETTE.series[1]),
    ):
        if (time_s := beats.time_s[shown & chosen]).size:
            (keys[label],) = axes.plot(
                time_s, np.ones(time_s.size), marker, color=colour, markersize=3.5, markeredgewidth=0,
                transform=axes.get_xaxis_transform(), clip_on=False,
            )  # fmt: skip
    legend_above(axes, keys, pad=0.9)
