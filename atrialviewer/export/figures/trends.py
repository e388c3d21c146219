"""The six trends of Stridh et al. 2004, figure 8."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer.export.figures import parts
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.style import ATRIAL, explain_empty, size_of

# Each trend's title, axis label, and the least range of its axis.
_TRENDS = {
    "effective_amplitude_uv": ("Effective amplitude", "RMS ({microvolts})", 10),
    "frequency_hz": ("Fundamental frequency", "Frequency (Hz)", 2),
    "model_error": ("Model error", "e' (normalised)", 0.2),
    "profile_peak": ("Profile peak", "b (unit norm)", 0.1),
    "decay": ("Harmonic decay", "γ (per harmonic)", 0.5),
    "snr": ("Signal-to-noise ratio", "κ (ratio)", 2),
}


def draw(figure: Figure, scene: Scene) -> None:
    columns = 1 if round(size_of(figure)[0]) < 120 else 2
    panels = figure.subplots(len(_TRENDS) // columns, columns).ravel()
    for axes, letter, (name, (title, _, _)) in zip(panels, "abcdef", _TRENDS.items(), strict=True):
        plot_trend(axes, scene, name)
        parts.time_axis(axes, scene, labelled=axes in panels[-columns:])
        axes.set_title(f"({letter}) {title}")
    figure.align_ylabels()
    figure.supxlabel(" ")  # keeps a line free for the note
    figure.text(0.01, 0.01, f"Lead {scene.analysis.lead}", va="bottom")
    handles, labels = panels[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="lower right", ncols=2)


def plot_trend(axes: Axes, scene: Scene, name: str) -> None:
    _, label, least_range = _TRENDS[name]
    time_s, values = parts.valid_trend(scene, name)
    parts.veil_invalid(axes, scene)
    axes.set_ylabel(label.format(microvolts=scene.microvolts))
    if ghost := scene.ghost:
        parts.plot_ghost(axes, scene, *parts.valid_trend(ghost, name))
    if not parts.plot_series(axes, time_s, values, color=ATRIAL):
        explain_empty(axes, "Not available" if scene.valid_times_s().size else "No valid time")
    if axes.lines:
        parts.widen(axes, least_range)
    else:
        axes.set_yticks([])
