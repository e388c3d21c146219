"""All leads on ECG paper, with the beats marked."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer.export.figures import paper
from atrialviewer.export.figures.parts import time_axis
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.style import INK, SERIES, axes_at, legend_above, size_of

_LONGEST_RULED_S = 30
_TOP_MM, _BOTTOM_MM, _RIGHT_MM = 9, 11, 4


def draw(figure: Figure, scene: Scene) -> None:
    recording = scene.analysis.recording
    names = [lead[:12] for lead in recording.leads]
    width_mm, height_mm = size_of(figure)
    left_mm = 5 + 1.6 * max(map(len, names))
    box_mm = (width_mm - left_mm - _RIGHT_MM, height_mm - _TOP_MM - _BOTTOM_MM)
    figure.set_layout_engine("none")
    axes = axes_at(figure, left_mm, _TOP_MM, *box_mm)

    # The paper is shrunk or enlarged as a whole to fit, so its squares stay square.
    ruled = scene.length_s <= _LONGEST_RULED_S
    shown_mm = paper.MM_PER_S * (scene.length_s if ruled else 10)
    paper_width_mm = shown_mm + paper.PULSE_MM
    paper_height_mm = paper_width_mm * box_mm[1] / box_mm[0]
    paper.rule(axes, paper_width_mm, paper_height_mm, fine=ruled and scene.length_s <= 15)
    for lines in axes.collections:
        lines.set_visible(ruled)

    time_s, millivolts = scene.ecg()
    room_mm = 0.75 * paper_height_mm / len(names)
    gain = paper.fitting_gain(millivolts, room_mm, (1.25, 2.5, 5, 10, 20), calibrated=recording.calibrated)
    baselines_mm = (np.arange(len(names)) + 0.55) * paper_height_mm / len(names)
    x_mm = paper.PULSE_MM + (time_s - scene.start_s) * shown_mm / scene.length_s
    axes.plot(x_mm, baselines_mm - gain * millivolts, color=INK, linewidth=0.5)
    axes.set_yticks(baselines_mm, names)
    axes.tick_params(length=0, bottom=False, labelbottom=False)
    axes.spines[:].set_visible(False)

    scale = ["Large square: 0.2 s"] if ruled else []
    if recording.calibrated:
        paper.calibration_pulse(axes, baselines_mm[-1], gain)
        scale = [f"{scale[0]} × {5 / gain:g} mV", "Pulse: 1 mV"] if ruled else ["Pulse: 1 mV"]
    else:
        scale.append("Voltages are not calibrated")
    axes.set_title(". ".join(scale) + ".", fontweight="normal", fontsize=7, pad=10)

    timed = axes.inset_axes((paper.PULSE_MM / paper_width_mm, 0, shown_mm / paper_width_mm, 1))
    timed.set(facecolor="none", yticks=[])
    timed.spines["left"].set_visible(False)
    time_axis(timed, scene)
    if ruled:
        _mark_beats(timed, scene)


def _mark_beats(axes: Axes, scene: Scene) -> None:
    beats = scene.analysis.beats
    shown = (beats.time_s >= scene.start_s) & (beats.time_s <= scene.end_s)
    usual = beats.class_index == 0
    for label, chosen, marker, colour in (("Usual beat", usual, "v", SERIES[0]), ("Other", ~usual, "D", SERIES[1])):
        if (time_s := beats.time_s[shown & chosen]).size:
            axes.plot(
                time_s, np.ones(time_s.size), marker, color=colour, markersize=3.5, markeredgewidth=0, label=label,
                transform=axes.get_xaxis_transform(), clip_on=False,
            )  # fmt: skip
    legend_above(axes, pad=0.9)
