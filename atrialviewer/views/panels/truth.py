"""The analysis against the recording's own annotations, or a simulation's truth."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from atrialviewer.analysis.results.reference import reference_of
from atrialviewer.analysis.results.score import NO_REFERENCE, Score, score
from atrialviewer.model.actions.scoring import step_disagreement
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.truth import TITLE, truth_plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.time_view import TimeView
from atrialviewer.views.widgets.plain_text import label, tooltip


class TruthView(TimeView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TITLE)
        self.shows_y_axis = False
        self.scored = Derived[Score](workspace, self)
        self.scored.changed.connect(self.invalidate)

    def describe_scene(self, scene: Scene) -> Plot:
        analysis = scene.analysis
        if reference_of(analysis.recording).is_empty:
            return self.empty(NO_REFERENCE)
        scored = self.scored.get(analysis, None, lambda _: score(analysis))
        self.set_stale(self.scored.late)
        return truth_plot(scene, scored) if scored else self.empty(self.scored.error or "Computing…")


class TruthPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(autoFillBackground=True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self._workspace = workspace
        self.view, self.figures = TruthView(workspace), label(wrap=True)
        self.previous = QPushButton(theme.icon("previous"), "Previous")
        self.next = QPushButton(theme.icon("next"), "Next disagreement")
        head, column = QHBoxLayout(), QVBoxLayout(self)
        head.setContentsMargins(6, 4, 6, 0)
        head.addWidget(self.figures, 1)
        head.addWidget(self.previous)
        head.addWidget(self.next)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(head)
        column.addWidget(self.view, 1)
        self.previous.clicked.connect(lambda: step_disagreement(workspace, -1))
        self.next.clicked.connect(lambda: step_disagreement(workspace, 1))
        self.view.scored.changed.connect(self._show_figures)
        workspace.document.recording_changed.connect(self._show_figures)
        self._show_figures()

    def _show_figures(self) -> None:
        scored = self.view.scored.value
        rows = scored.rows if scored else ()
        part = ["Of the part analysed so far."] if rows and self._workspace.analyser.provisional else []
        self.figures.setText("   ".join([*(f"{row.label}: {row.value}.".replace(" ", "\xa0") for row in rows), *part]))
        self.figures.setToolTip(tooltip("\n".join(f"{row.label}: {row.help}" for row in rows)))
        for button in (self.previous, self.next):
            button.setEnabled(scored is not None)
