"""Handing the present analysis to the export dialogs and to the clipboard."""

from collections.abc import Callable

from PySide6.QtGui import QGuiApplication

from atrialviewer.analysis.results.findings import RESEARCH_USE, findings_of
from atrialviewer.views.dialogs.export_base import ExportDialog
from atrialviewer.views.dialogs.export_data import DataDialog
from atrialviewer.views.dialogs.questions import tell
from atrialviewer.views.window.workbench import Workbench


def export_figure(window: Workbench, view: str = "") -> None:
    from atrialviewer.views.commands.figure import figure_dialog  # it needs panels that start-up does not

    if analysis := window.analyser.final:
        _open(window, figure_dialog(window, analysis, view))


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


def _open(window: Workbench, dialog: ExportDialog) -> None:
    dialog.saved.connect(window.files.say_saved)
    dialog.open()


def _copy(window: Workbench, text: str) -> None:
    QGuiApplication.clipboard().setText(text)
    window.workspace.said.emit("Copied to the clipboard.")
