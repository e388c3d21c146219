"""The analysed lead, and what is left of it once the ventricular beats are removed."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer.export.figures.parts import time_axis, typical_peak, veil_invalid
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.style import ADAPTIVE, ATRIAL, GHOST, INK, legend_above

_LONGEST_COMPONENT_S = 120  # beyond it, the component would only hide the residual


def draw(figure: Figure, scene: Scene) -> None:
    above, below = figure.subplots(2)
    time_s, millivolts = scene.ecg()
    above.plot(time_s, millivolts[:, scene.lead_index], color=INK, linewidth=0.6)
    above.set(title=f"ECG, lead {scene.analysis.lead}", ylabel=f"Voltage ({scene.millivolts})")
    time_axis(above, scene, labelled=False)

    if ghost := scene.ghost:
        time_s, millivolts = ghost.residual()
        below.plot(time_s, 1000 * millivolts, color=GHOST, linewidth=0.9, label=scene.ghost_label)
    plot_residual(below, scene)
    if scene.analysis.parameters.tracking.method == "adaptive" and scene.length_s <= _LONGEST_COMPONENT_S:
        track = scene.analysis.adaptive_track(scene.start_s, scene.end_s)
        below.plot(track.time_s, 1000 * track.component_mv, color=ADAPTIVE, label="Extracted component")
    veil_invalid(below, scene)
    below.set_title("Residual")
    time_axis(below, scene)
    legend_above(below)
    figure.align_ylabels()


def plot_residual(axes: Axes, scene: Scene) -> None:
    time_s, millivolts = scene.residual()
    axes.plot(time_s, 1000 * millivolts, color=ATRIAL, linewidth=0.6)
    limit_uv = max(1300 * typical_peak(millivolts, 99.8), 50)
    axes.set(ylim=(-limit_uv, limit_uv), ylabel=f"Voltage ({scene.microvolts})")
