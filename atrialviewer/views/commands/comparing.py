"""The commands that compare: one stretch with another, and the analysis with the recording's reference."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from atrialviewer.model.actions.scoring import step_disagreement
from atrialviewer.views.commands.command import Menu
from atrialviewer.views.commands.kinds import analysed, final
from atrialviewer.views.window.workbench import Workbench


def compare_with(window: Workbench, other: Path | None = None) -> None:
    from atrialviewer.views.dialogs.change import ChangeWindow  # not at start-up

    shown = window.findChild(ChangeWindow) or ChangeWindow(window.workspace, window)
    shown.model.hold(other)
    shown.show()
    shown.raise_()


def _compare_with_file(window: Workbench) -> None:
    recording = window.document.recording
    folder = recording.path.parent if recording and recording.path else Path.home()
    if name := QFileDialog.getOpenFileName(window, "Compare with a recording or a session", str(folder))[0]:
        compare_with(window, Path(name))


COMPARE_WITH = Menu("Compare &with", [
    final("compare file", "Another &recording…", _compare_with_file, "", "Compare with another recording, as after"),
    final("compare selection", "Another &selection", compare_with, "", "Hold this stretch, to compare with the next"),
])  # fmt: skip
DISAGREEMENTS = (
    analysed(
        "next disagreement", "Next &disagreement", lambda w: step_disagreement(w.workspace, 1), "D",
        "Go to the next place where the recording's own annotations disagree",
    ),
    analysed("previous disagreement", "Previous disagreement", lambda w: step_disagreement(w.workspace, -1), "Shift+D"),
)  # fmt: skip
