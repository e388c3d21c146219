"""Which plots each figure has, and where. What they show is described in `plots`."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from atrialviewer.analysis.pipeline import analyze
from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS
from atrialviewer.export.figures.panels import Panel, draw_alone, draw_panels
from atrialviewer.export.figures.style import size_of
from atrialviewer.plots import traces
from atrialviewer.plots.beats import NO_BEATS, alignment_plot, interval_plot, overlaid_beats, template_plot
from atrialviewer.plots.distributions import compared, distribution_plot, spectra_plot
from atrialviewer.plots.holter import POINCARE, TITLES, holter_of
from atrialviewer.plots.holter_facts import facts_plot, holter_facts
from atrialviewer.plots.layers import Band, Line, Rules, Spans
from atrialviewer.plots.lead_chart import CHARTED, lead_chart
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.profile import profile_plot
from atrialviewer.plots.reducing.margins import LONGEST_SPAN_S, with_margins
from atrialviewer.plots.residual import lead_plot, method_plot, reach_of, residual_plot
from atrialviewer.plots.scales import typical_peak
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.spectrogram import spectrogram_plot
from atrialviewer.plots.trends import FREQUENCY, QUANTITIES, trend_plot
from atrialviewer.plots.waterfall import harmonics_plot, moments_plot, usual_moments_s, waterfall_plot

_LONGEST_COMPONENT_S = 120  # beyond it, the adaptive component would only hide the residual
_HEADROOM, _LEAST_REACH_MV = 1.3, 0.05  # of the residual, whose scale an artefact must not set
_LEGEND_ROOM = 1.5  # above the profile
_TREND_COLUMNS = 800  # of a narrow panel, where more would blur the line into its band
_MOST_CLASSES = 4
_LONGEST_METHODS_S = 120  # beyond it, two residuals could not be told apart
_NARROWEST_PAGE_MM, _WIDEST_UPRIGHT_MM = 120, 240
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
    lower = replace(residual_plot(scene, reach_mv, trace, pinned, component), title="Residual")
    draw_panels(figure, _stacked([lead_plot(scene, (time_s, ecg_mv[:, scene.lead_index])), lower]))


def spectrogram(figure: Figure, scene: Scene) -> None:
    draw_alone(figure, spectrogram_plot(scene))


def profile(figure: Figure, scene: Scene) -> None:
    draw_alone(figure, profile_of(scene, scene.moment_s(1)))


def profile_of(scene: Scene, time_s: float) -> Plot:
    plot = profile_plot(scene, time_s)
    plot = plot.adjusted(y=(0, _LEGEND_ROOM * plot.y.limits[1]))
    title = "Spectrum" if plot.layer("Spectrum") else "Profile"
    return replace(plot, title=f"{title}, {plot.subject}", subject="")


def trends(figure: Figure, scene: Scene) -> None:
    columns = 1 if _is_column(figure) else 2
    *six, probability = (trend_plot(replace(scene, columns=_TREND_COLUMNS), quantity) for quantity in QUANTITIES)
    panels = [Panel(plot, *divmod(index, columns), own_legend=False) for index, plot in enumerate(six)]
    panels.append(Panel(probability, len(six) // columns, wide=columns, own_legend=False))
    draw_panels(figure, panels, lettered=True, subject=probability.subject)


def three_panel(figure: Figure, scene: Scene) -> None:
    """Stridh et al. 2004, figure 4."""
    stft = replace(spectrogram_plot(scene).without(Line, Band, Spans), title=f"STFT, lead {scene.analysis.lead}")
    trend = trend_plot(replace(scene, columns=_TREND_COLUMNS), FREQUENCY)
    trend = replace(trend, title="Frequency trend", legend="inside")
    low, high = trend.y.limits
    trend = trend.adjusted(y=(low, high + 0.1 * len(trend.keyed_layers) * (high - low)))  # room for the legend
    plots = [stft, profile_of(scene, scene.moment_s(1)), trend]
    if _width_mm(figure) < 170:
        draw_panels(figure, _stacked(plots), lettered=True)
    else:
        panels = [Panel(plot, 0, column) for column, plot in enumerate(plots)]
        draw_panels(figure, panels, widths=(1.1, 1, 1), lettered=True)


def compare(figure: Figure, scene: Scene) -> None:
    # The window computes past the span, and takes its colour levels from all of that.
    span_s = with_margins(scene.span_s) if scene.length_s <= LONGEST_SPAN_S else scene.span_s
    distributions = [compared(scene.analysis, kind, span_s) for kind in DISTRIBUTIONS]
    moment_s = min(max(scene.moment_s(0.5), scene.start_s), scene.end_s)
    moment = Rules("x", np.array([moment_s]), "dotted", colour="text")
    plots = [distribution_plot(scene, each, distributions) for each in distributions]
    panels = [
        Panel(replace(plot, layers=(*plot.layers, moment)), row, colour_bar=False, own_legend=False)
        for row, plot in enumerate(plots)
    ]
    spectra = replace(spectra_plot(scene.analysis, moment_s, distributions), title=f"At {scene.moment_text(moment_s)}")
    if _is_column(figure):
        draw_panels(figure, [*panels, Panel(spectra, len(panels))], heights=(1, 1, 1, 2), subject=plots[0].subject)
    else:
        draw_panels(figure, [*panels, Panel(spectra, 0, 1, len(panels))], widths=(3.4, 1), subject=plots[0].subject)


def beats(figure: Figure, scene: Scene) -> None:
    """All that is stacked has the one span."""
    analysis = scene.analysis
    if not analysis.classes:
        draw_alone(figure, Plot(empty=NO_BEATS))
        return
    rows = [interval_plot(scene)]
    for group in analysis.alignments:
        if analysis.lead in group.leads:
            matrix = alignment_plot(scene, analysis.beats.time_s, group)
            rows.append(matrix if _is_column(figure) else replace(matrix, title=matrix.heading))
    rows += _two_methods(scene) if scene.length_s <= _LONGEST_METHODS_S else []
    count = min(len(analysis.classes), _MOST_CLASSES // 2 if _is_column(figure) else _MOST_CLASSES)
    templates = [template_plot(scene, index, overlaid_beats(analysis, index, scene.span_s)) for index in range(count)]
    panels = [Panel(plot, 0, column) for column, plot in enumerate(templates)]
    panels += [Panel(plot, row, wide=count) for row, plot in enumerate(rows, 1)]
    draw_panels(figure, panels, heights=[1.7] + [1] * len(rows))


def holter(figure: Figure, scene: Scene) -> None:
    scene = scene.on_the_clock()
    plots, facts = holter_of(scene).plots, facts_plot(holter_facts(scene))
    count = len(TITLES)
    if _width_mm(figure) > _WIDEST_UPRIGHT_MM:
        panels = [Panel(plots[title], row, colour_bar=False) for row, title in enumerate(TITLES)]
        panels += [Panel(plots[POINCARE], 0, 1, tall=2, colour_bar=False), Panel(facts, 2, 1, tall=count - 2)]
        draw_panels(figure, panels, widths=(2.1, 1))
    elif _is_column(figure):
        panels = [replace(panel, colour_bar=False) for panel in _stacked([*plots.values(), facts])]
        draw_panels(figure, panels, heights=[1] * count + [1.9, 2.3])
    else:
        panels = [Panel(plots[title], row, wide=2, colour_bar=False) for row, title in enumerate(TITLES)]
        panels += [Panel(plots[POINCARE], count, colour_bar=False), Panel(facts, count, 1)]
        draw_panels(figure, panels, heights=[1] * count + [2.3], widths=(1, 1.7))


def lead_charts(figure: Figure, scene: Scene) -> None:
    plots = [lead_chart(scene.analysis, field) for field in CHARTED]
    plots = [replace(plot, x=replace(plot.x, name="")) for plot in plots]  # the ticks say that they are leads
    panels = [Panel(plot, 0, column, own_legend=False) for column, plot in enumerate(plots)]
    draw_panels(figure, _stacked(plots, own_legend=False) if _is_column(figure) else panels, lettered=True)


def waterfall(figure: Figure, scene: Scene) -> None:
    moments_s = scene.screen.moments_s or usual_moments_s(scene)
    image = waterfall_plot(scene, moments_s)
    plots = [replace(image, title=image.heading), harmonics_plot(scene), moments_plot(scene, moments_s)]
    if image.empty:
        draw_alone(figure, image)
    elif _is_column(figure):
        draw_panels(figure, _stacked(plots), heights=(3, 2, 3), lettered=True)
    else:
        panels = [*_stacked(plots[:2], own_legend=False), Panel(plots[2], 0, 1, tall=2)]
        draw_panels(figure, panels, heights=(3, 2), widths=(1.8, 1), lettered=True)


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


def _stacked(plots: list[Plot], *, own_legend: bool = True) -> list[Panel]:
    return [Panel(plot, row, own_legend=own_legend) for row, plot in enumerate(plots)]


def _is_column(figure: Figure) -> bool:
    """Whether it is as narrow as one column of a journal."""
    return _width_mm(figure) < _NARROWEST_PAGE_MM


def _width_mm(figure: Figure) -> int:
    return round(size_of(figure)[0])
