"""Which plots each figure has, and where. What they show is described in `plots`."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from atrialviewer.analysis.parameters import GROUP_TITLES
from atrialviewer.analysis.pipeline import analyze
from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS
from atrialviewer.export.figures.drawing import Keys, draw_alone, draw_colour_bar, draw_plot, legend_below, lettered
from atrialviewer.export.figures.style import size_of
from atrialviewer.plots import traces
from atrialviewer.plots.beats import NO_BEATS, alignment_plot, interval_plot, overlaid_beats, template_plot
from atrialviewer.plots.distributions import compared, distribution_plot, spectra_plot
from atrialviewer.plots.layers import Band, Line, Rules, Spans
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.profile import profile_plot
from atrialviewer.plots.residual import lead_plot, method_plot, reach_of, residual_plot
from atrialviewer.plots.scales import typical_peak
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.spectrogram import spectrogram_plot
from atrialviewer.plots.sweep import SWEPT_FIGURES, sweep_plot
from atrialviewer.plots.trends import FREQUENCY, QUANTITIES, trend_plot

_LONGEST_COMPONENT_S = 120  # beyond it, the adaptive component would only hide the residual
_HEADROOM, _LEAST_REACH_MV = 1.3, 0.05  # of the residual, whose scale an artefact must not set
_LEGEND_ROOM = 1.5  # above the profile
_TREND_COLUMNS = 800  # of a narrow panel, where more would blur the line into its band
_MOST_CLASSES = 4
_METHODS_S = 8
_CONTEXT_S = 120  # at each side of the excerpt, for the other method to build its templates from


def residual(figure: Figure, scene: Scene) -> None:
    analysis, component = scene.analysis, None
    time_s, ecg_mv = traces.ecg_mv(scene)
    trace = traces.residual_mv(scene)
    pinned = traces.residual_mv(scene.ghost) if scene.ghost else None
    if analysis.parameters.tracking.method == "adaptive" and scene.length_s <= _LONGEST_COMPONENT_S:
        track = analysis.adaptive_track(*scene.span_s)
        component = track.time_s, track.component_mv
    reach_mv = min(reach_of(trace), max(_HEADROOM * typical_peak(trace[1], 99.8), _LEAST_REACH_MV))
    above, below = figure.subplots(2)
    draw_plot(above, lead_plot(scene, (time_s, ecg_mv[:, scene.lead_index])), names_x=False)
    draw_plot(below, replace(residual_plot(scene, reach_mv, trace, pinned, component), title="Residual"))
    figure.align_ylabels()


def spectrogram(figure: Figure, scene: Scene) -> None:
    draw_alone(figure, spectrogram_plot(scene))


def profile(figure: Figure, scene: Scene) -> None:
    draw_alone(figure, last_profile(scene))


def last_profile(scene: Scene) -> Plot:
    """At the moment asked for, or else the last valid one."""
    plot = profile_plot(scene, scene.moment_s(1))
    plot = plot.adjusted(y=(0, _LEGEND_ROOM * plot.y.limits[1]))
    return replace(plot, title=f"Profile, {plot.subject}", subject="")


def trends(figure: Figure, scene: Scene) -> None:
    columns = 1 if _width_mm(figure) < 120 else 2
    plots = lettered(trend_plot(replace(scene, columns=_TREND_COLUMNS), quantity) for quantity in QUANTITIES)
    grid = figure.add_gridspec(len(plots[:-1]) // columns + 1, columns)
    panels = [*(figure.add_subplot(grid[index]) for index in range(len(plots) - 1)), figure.add_subplot(grid[-1, :])]
    keys: Keys = {}
    for axes, plot in zip(panels, plots, strict=True):
        keys |= draw_plot(axes, plot, names_x=axes is panels[-1], legend=False)
    figure.align_ylabels()
    legend_below(figure, keys, plots[0].subject, columns=3 if columns == 1 else 0)


def three_panel(figure: Figure, scene: Scene) -> None:
    """Stridh et al. 2004, figure 4."""
    stft = replace(spectrogram_plot(scene).without(Line, Band, Spans), title=f"STFT, lead {scene.analysis.lead}")
    trend = trend_plot(replace(scene, columns=_TREND_COLUMNS), FREQUENCY)
    trend = replace(trend, title="Frequency trend", legend="inside")
    low, high = trend.y.limits
    trend = trend.adjusted(y=(low, high + 0.1 * len(trend.keyed_layers) * (high - low)))  # room for the legend
    stacked = _width_mm(figure) < 170
    panels = figure.subplots(3) if stacked else figure.subplots(1, 3, width_ratios=(1.1, 1, 1))
    for axes, plot in zip(panels, lettered([stft, last_profile(scene), trend]), strict=True):
        draw_plot(axes, plot, legend=plot.legend == "inside")
    assert stft.colours
    draw_colour_bar(figure, stft.colours, ax=panels[0], pad=0.02, aspect=30)


def compare(figure: Figure, scene: Scene) -> None:
    distributions = [compared(scene.analysis, kind, scene.span_s) for kind in DISTRIBUTIONS]
    moment_s = min(max(scene.moment_s(0.5), scene.start_s), scene.end_s)
    moment = Rules("x", np.array([moment_s]), "dotted", colour="text")
    grid = figure.add_gridspec(len(distributions), 2, width_ratios=(3.4, 1))
    keys: Keys = {}
    for row, each in enumerate(distributions):
        plot = distribution_plot(scene, each, distributions)
        plot = replace(plot, layers=(*plot.layers, moment))
        keys |= draw_plot(figure.add_subplot(grid[row, 0]), plot, names_x=each is distributions[-1], legend=False)
    spectra, side = spectra_plot(scene.analysis, moment_s, distributions), figure.add_subplot(grid[:, 1])
    draw_plot(side, replace(spectra, title=f"At {moment_s:.1f} s"))
    assert spectra.colours
    draw_colour_bar(figure, spectra.colours, ax=side, pad=0.05, aspect=45, shrink=0.8)
    legend_below(figure, keys, plot.subject)


def beats(figure: Figure, scene: Scene) -> None:
    analysis = scene.analysis
    if not analysis.classes:
        draw_alone(figure, Plot(empty=NO_BEATS))
        return
    rows = [interval_plot(scene)]
    for group in analysis.alignments:
        if analysis.lead in group.leads:
            matrix = alignment_plot(scene, analysis.beats.time_s, group)
            rows.append(replace(matrix, title=matrix.heading))
    other, own = _two_methods(scene.excerpt(_METHODS_S))
    rows += [other, own]
    grid = figure.add_gridspec(1 + len(rows), 1, height_ratios=[1.7] + [1] * len(rows))
    templates = grid[0].subgridspec(1, min(len(analysis.classes), _MOST_CLASSES)).subplots(squeeze=False)[0]
    for index, axes in enumerate(templates):
        draw_plot(axes, template_plot(scene, index, overlaid_beats(analysis, index, scene.span_s)))
        if index:
            axes.set_ylabel("")
    for row, plot in enumerate(rows, 1):
        draw_plot(figure.add_subplot(grid[row]), plot, names_x=plot is not other)


def sweep(figure: Figure, scene: Scene) -> None:
    swept = scene.screen.sweep
    assert swept is not None
    plots = lettered(sweep_plot(swept, field, scene.analysis.parameters[swept.key]) for field in SWEPT_FIGURES)
    stacked = _width_mm(figure) < 150
    panels = figure.subplots(len(plots), 1) if stacked else figure.subplots(1, len(plots))
    keys: Keys = {}
    for axes, plot in zip(panels, plots, strict=True):
        keys |= draw_plot(axes, plot, names_x=not stacked or plot is plots[-1], legend=False)
    figure.align_ylabels()
    group = GROUP_TITLES[swept.key.split(".")[0]]
    figure.suptitle(f"{group}. {swept.scope}", x=0.01, ha="left", fontsize="medium")
    legend_below(figure, keys)


def _two_methods(scene: Scene) -> list[Plot]:
    """Another method's residual, and that of the one in use, on one scale."""
    analysis = scene.analysis
    own = analysis.parameters.cancellation.method
    other = "spatiotemporal" if own == "average" else "average"
    by_other = analyze(
        analysis.recording,
        analysis.parameters.with_values({"cancellation.method": other, "lead": analysis.lead}),
        edits=analysis.edits,
        start_s=max(scene.start_s - _CONTEXT_S, analysis.start_s),
        end_s=min(scene.end_s + _CONTEXT_S, analysis.end_s),
    )
    residuals = {other: traces.residual_mv(replace(scene, analysis=by_other)), own: traces.residual_mv(scene)}
    reach_mv = reach_of(*residuals.values())
    return [method_plot(scene, reach_mv, trace, method) for method, trace in residuals.items()]


def _width_mm(figure: Figure) -> int:
    return round(size_of(figure)[0])
