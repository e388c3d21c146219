"""Cancellation made visible: templates, RR intervals, the matrix S, and the residuals of two methods."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atrialviewer.analysis.pipeline import analyze
from atrialviewer.analysis.results.tables import Alignment
from atrialviewer.export.figures.parts import plot_ghost, time_axis, typical_peak
from atrialviewer.export.figures.residual import plot_residual
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.style import INK, MUTED, SERIES, explain_empty, legend_above

_MOST_CLASSES = 4
_RESIDUAL_S = 8
_CONTEXT_S = 120  # at each side of the excerpt, for the other method to build its templates from


def draw(figure: Figure, scene: Scene) -> None:
    analysis = scene.analysis
    if not analysis.classes:
        axes = figure.subplots()
        axes.set_axis_off()
        unused = analysis.parameters.cancellation.method == "none"
        explain_empty(axes, "No beats are cancelled: the method is none." if unused else "No beats were found.")
        return
    alignment = next((each for each in analysis.alignments if analysis.lead in each.leads), None)
    grid = figure.add_gridspec(4 + bool(alignment), 1, height_ratios=[1.7] + [1] * (3 + bool(alignment)))
    shown = min(len(analysis.classes), _MOST_CLASSES)
    templates = grid[0].subgridspec(1, shown).subplots(squeeze=False)[0]
    for index, axes in enumerate(templates):
        _plot_class(axes, scene, index)
    templates[0].set_ylabel(f"Lead {analysis.lead} ({scene.millivolts})")
    _plot_intervals(figure.add_subplot(grid[1]), scene)
    if alignment:
        _plot_alignment(figure.add_subplot(grid[2]), scene, alignment)
    _plot_two_methods(figure.add_subplot(grid[-2]), figure.add_subplot(grid[-1]), scene.excerpt(_RESIDUAL_S))


def _plot_class(axes: Axes, scene: Scene, index: int) -> None:
    beat_class = scene.analysis.classes[index]
    time_ms = 1000 * beat_class.time_s
    waveforms = scene.analysis.beat_waveforms(index, scene.start_s, scene.end_s)
    if len(waveforms):
        axes.plot(time_ms, waveforms[:, :, scene.lead_index].T, color=MUTED, linewidth=0.3, alpha=0.35)
    axes.plot(time_ms, beat_class.template_mv[:, scene.lead_index], color=SERIES[index], linewidth=1.2)
    beats = f"{beat_class.count} beats" if beat_class.count > 1 else "1 beat"
    axes.set(title=f"Class {index + 1}: {beats}", xlabel="Time from QRS (ms)", xlim=time_ms[[0, -1]])


def _plot_intervals(axes: Axes, scene: Scene) -> None:
    beats = scene.analysis.beats
    rows = scene.rows(beats.time_s)
    time_s, rr_ms, classes = beats.time_s[rows], 1000 * beats.rr_s[rows], beats.class_index[rows].clip(0, _MOST_CLASSES)
    many = len(time_s) > 500
    if (ghost := scene.ghost) and not many:
        before = ghost.analysis.beats
        near = ghost.rows(before.time_s)
        plot_ghost(axes, scene, before.time_s[near], 1000 * before.rr_s[near])
    for index in np.unique(classes):
        label, colour = (f"Class {index + 1}", SERIES[index]) if index < _MOST_CLASSES else ("Other", INK)
        axes.plot(
            time_s[classes == index], rr_ms[classes == index], "osD^x"[index], color=colour, label=label,
            markersize=1.3 if many else 2.5, markeredgewidth=0.5 * (index == _MOST_CLASSES), rasterized=many,
        )  # fmt: skip
    axes.set(title="RR intervals", ylabel="RR (ms)", ylim=(0, 1.2 * typical_peak(rr_ms, 99.9) or 1000))
    time_axis(axes, scene)
    if len(scene.analysis.classes) > 1 or ghost:
        legend_above(axes)


def _plot_alignment(axes: Axes, scene: Scene, alignment: Alignment) -> None:
    """Stridh and Sörnmo 2001, figure 4: the entries of S that make up the analysed lead."""
    rows = scene.rows(scene.analysis.beats.time_s)
    time_s = scene.analysis.beats.time_s[rows]
    entries = alignment.matrix[rows, :, alignment.leads.index(scene.analysis.lead)]
    for lead, entry in zip(alignment.leads, entries.T, strict=True):
        axes.plot(time_s, entry, linewidth=0.6, label=f"From {lead}", rasterized=len(time_s) > 5000)
    axes.set(title=f"Entries of S for lead {scene.analysis.lead}", ylabel="Weight (ratio)")
    time_axis(axes, scene)
    legend_above(axes)


def _plot_two_methods(above: Axes, below: Axes, scene: Scene) -> None:
    analysis = scene.analysis
    method = "spatiotemporal" if analysis.parameters.cancellation.method == "average" else "average"
    other = analyze(
        analysis.recording,
        analysis.parameters.with_values({"cancellation.method": method, "lead": analysis.lead}),
        edits=analysis.edits,
        start_s=max(scene.start_s - _CONTEXT_S, analysis.start_s),
        end_s=min(scene.end_s + _CONTEXT_S, analysis.end_s),
    )
    for axes, each in ((above, other), (below, analysis)):
        plot_residual(axes, replace(scene, analysis=each))
        axes.set_title(f"Residual, {each.parameters.cancellation.method}{' (in use)' * (each is analysis)}")
        time_axis(axes, scene, labelled=axes is below)
    limit = max(above.get_ylim()[1], below.get_ylim()[1])
    for axes in (above, below):
        axes.set_ylim(-limit, limit)
