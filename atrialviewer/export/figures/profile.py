"""The spectral profile at one moment, its line model and Welch's spectrum."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.export.figures.parts import log_frequency_axis, plot_ghost
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.style import ATRIAL, MODEL, MUTED, explain_empty


def draw(figure: Figure, scene: Scene) -> None:
    axes = figure.subplots()
    axes.set_title(f"Lead {scene.analysis.lead} at {plot_profile(axes, scene)}")


def plot_profile(axes: Axes, scene: Scene) -> str:
    """Draw the profile asked for, or else the last valid one, and return its time in words."""
    profile, welch = scene.analysis.profile_at(scene.moment_s(1)), scene.analysis.welch
    log_frequency_axis(axes, "x", profile.frequency_hz)
    axes.set_ylabel("Magnitude (unit norm)")
    if not (profile.magnitude > 0).any():
        explain_empty(axes, "No signal")
        return duration_text(round(profile.time_s))
    pinned, moment_s = scene.screen.pinned, scene.moment_s(1)
    if pinned and pinned.start_s <= moment_s <= pinned.end_s and (before := pinned.profile_at(moment_s)).valid:
        plot_ghost(axes, scene, np.log10(before.frequency_hz), before.magnitude)
    if profile.valid:
        axes.plot(np.log10(profile.frequency_hz), profile.magnitude, color=ATRIAL, linewidth=1.4, label="Profile")
    else:
        axes.plot(np.log10(profile.frequency_hz), profile.magnitude, ":", color=MUTED, label="Profile (not valid)")
    if profile.valid and profile.line_frequency_hz.size:
        lines = np.log10(profile.line_frequency_hz)
        axes.vlines(lines, 0, profile.line_magnitude, colors=MODEL, linestyles="dashed", linewidths=0.8)
        label = f"Line model, γ = {profile.decay:.2f}" if math.isfinite(profile.decay) else "Line model"
        axes.plot(lines, profile.line_magnitude, "o", color=MODEL, markersize=3, label=label)
    if np.isfinite(welch.magnitude).any():
        axes.plot(np.log10(welch.frequency_hz), welch.magnitude, color=MUTED, linewidth=0.6, label="Welch", zorder=1)
    axes.set_ylim(0, 1.4 * axes.get_ylim()[1])  # room for the legend
    axes.legend(loc="upper right", labelspacing=0.25)
    return duration_text(round(profile.time_s))
