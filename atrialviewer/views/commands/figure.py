"""The figure dialog, set up from what is on screen."""

from PySide6.QtWidgets import QWidget

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.export.figures import VIEWS
from atrialviewer.model.shown.moments import Moments
from atrialviewer.model.shown.sweep import Sweep
from atrialviewer.plots.screen import Screen
from atrialviewer.recording import Span
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.dialogs.export_figure import FigureDialog
from atrialviewer.views.panels.compare import DistributionView
from atrialviewer.views.panels.spectrogram import SpectrogramPanel
from atrialviewer.views.panels.waterfall import EvolutionView
from atrialviewer.views.window.workbench import Workbench

_FIGURE_OF_TAB = {name: name for name in (*VIEWS, "sweep")} | {"waves": "atrial-wave"}
_COLOURED_LIKE: dict[str, type[PlotView]] = {
    "spectrogram": SpectrogramPanel,
    "three-panel": SpectrogramPanel,
    "compare": DistributionView,
    "waterfall": EvolutionView,
}


def figure_dialog(window: Workbench, analysis: Analysis, view: str) -> FigureDialog:
    """Without a `view`, it starts on the figure that is most like what is on screen."""
    timeline, centre = window.timeline, window.centre
    view = view or ("ecg" if centre.enlarged == "ecg" else _FIGURE_OF_TAB.get(centre.tab_name, "three-panel"))
    start_s, end_s = window.paper.span_s if view == "ecg" else timeline.span_s
    span_s = start_s, min(end_s, timeline.duration_s)
    centre.ecg.bring_up_to_date()  # it may be hidden
    sweep = centre.findChild(Sweep)  # there is none until its tab has been shown
    moments = centre.findChild(Moments)
    screen = Screen(
        window.analyser.pinned,
        tuple(centre.ecg.cells),
        sweep.final if sweep else None,
        timeline.clock_time,
        (*moments.times_s, timeline.cursor_s) if moments else (),
        _dragged_levels(centre),
    )
    return FigureDialog(analysis, view, span_s, timeline.cursor_s, window, timeline.selection_s, screen)


def _dragged_levels(centre: QWidget) -> dict[str, Span]:
    return {
        view: plot.adjustment.levels
        for view, kind in _COLOURED_LIKE.items()
        for plot in centre.findChildren(kind)
        if plot.adjustment.levels
    }
