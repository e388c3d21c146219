"""Handing the present analysis to the export dialogs and to the clipboard."""

from collections.abc import Callable

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from atrialviewer.analysis.results.findings import RESEARCH_USE, findings_of
from atrialviewer.export.figures import VIEWS
from atrialviewer.model.shown.moments import Moments
from atrialviewer.model.shown.sweep import Sweep
from atrialviewer.plots.screen import Screen
from atrialviewer.recording import Span
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.dialogs.export_base import ExportDialog
from atrialviewer.views.dialogs.export_data import DataDialog
from atrialviewer.views.dialogs.export_figure import FigureDialog
from atrialviewer.views.dialogs.questions import tell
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


def export_figure(window: Workbench, view: str = "") -> None:
    """Without a `view`, the dialog starts on the figure that is most like what is on screen."""
    if analysis := window.analyser.final:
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
        _open(window, FigureDialog(analysis, view, span_s, timeline.cursor_s, window, timeline.selection_s, screen))


def export_report(window: Workbench) -> None:
    from atrialviewer.views.dialogs.export_report import ReportDialog  # Qt's printing is not needed at start-up

    if analysis := window.analyser.final:
        _open(window, ReportDialog(window.workspace, analysis, window))


def export_data(window: Workbench, kind: str) -> None:
    if analysis := window.analyser.final:
        _open(window, DataDialog(analysis, kind, window))


def copy_findings(window: Workbench) -> None:
    if analysis := window.analyser.final:
        span_s = window.timeline.selection_s
        words = findings_of(analysis, analysis.summarize(*span_s) if span_s else None)
        scope = f", {span_s[0]:.1f} to {span_s[1]:.1f} s" if span_s else ""
        _copy(window, f"{analysis.recording.name}{scope}\n{words.text()}\n\n{RESEARCH_USE}")


def copy_script(window: Workbench, write: Callable[..., str]) -> None:
    document = window.document
    try:
        _copy(window, write(document.recording, document.parameters, document.edits))
    except ValueError as error:
        tell(window, "Cannot copy", str(error))


def _dragged_levels(centre: QWidget) -> dict[str, Span]:
    return {
        view: plot.adjustment.levels
        for view, kind in _COLOURED_LIKE.items()
        for plot in centre.findChildren(kind)
        if plot.adjustment.levels
    }


def _open(window: Workbench, dialog: ExportDialog) -> None:
    dialog.saved.connect(window.files.say_saved)
    dialog.open()


def _copy(window: Workbench, text: str) -> None:
    QGuiApplication.clipboard().setText(text)
    window.workspace.said.emit("Copied to the clipboard.")
