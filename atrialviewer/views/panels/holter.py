"""The whole recording's rates, burden and RR intervals, with its figures. A click on any of it leads to the ECG."""

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.visible import whole_scene
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.holter import POINCARE, RR, TITLES, Holter, holter_of
from atrialviewer.plots.holter_facts import Fact, holter_facts
from atrialviewer.plots.layers import Points
from atrialviewer.plots.plot import Plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.canvas.whole_view import WholeView
from atrialviewer.views.panels.grid import PlotGrid, in_columns

_ROW_LINES = 4.4  # the least height of a plot, in lines of text
_FACTS_LINES, _WITH_TIMES_LINES = 15, 23  # the width of the list, without and with its times
_ROOMY_LINES = 85  # the width of a panel that has room for those


class _Source(Derived[tuple[Holter, list[Fact]]]):
    """Shared by all the plots, whichever asks first."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(workspace, parent)
        self._workspace = workspace

    def ask(self) -> tuple[Holter, list[Fact]] | None:
        if (scene := whole_scene(self._workspace)) is None:
            return None
        return self.get(scene.analysis, scene.clock_start, lambda _: (holter_of(scene), holter_facts(scene)))

    def plot(self, title: str) -> Plot:
        if answer := self.ask():
            return answer[0].plots[title]
        analyser = self._workspace.analyser
        return Plot(title, empty=(self.error or "Computing…") if analyser.analysis else analyser.absence)


def _show_ecg(workspace: Workspace, time_s: float) -> None:
    timeline = workspace.timeline
    timeline.set_span(time_s - timeline.width_s / 2, time_s + timeline.width_s / 2)
    timeline.set_cursor(time_s)


def _nearest(view: PlotView, points: Points, position: QPointF) -> int:
    return int(np.hypot(view.across_px(points[0]) - position.x(), view.up_px(points[1]) - position.y()).argmin())


class HolterView(WholeView):
    def __init__(self, workspace: Workspace, title: str, source: _Source) -> None:
        super().__init__(workspace, title)
        self._holter, self.shows_colour_bar = source, False
        self.pointer = Qt.CursorShape.PointingHandCursor
        source.changed.connect(self.invalidate)

    def describe(self) -> Plot:
        self.set_stale(self._holter.late)
        return self._holter.plot(self._name)

    def time_meant(self, event: QMouseEvent) -> float:
        """A pixel is minutes wide, and a lone interval must still be found."""
        if self._name != RR or self.message or self._holter.value is None:
            return super().time_meant(event)
        found = self._holter.value[0]
        row = _nearest(self, (found.beat_s, found.rr_ms), event.position())
        return float(found.beat_s[row] - found.rr_ms[row] / 2000)


class PoincareView(PlotView):
    def __init__(self, workspace: Workspace, source: _Source) -> None:
        super().__init__(workspace, POINCARE)
        self._workspace, self._holter, self.shows_colour_bar = workspace, source, False
        self.pointer = Qt.CursorShape.PointingHandCursor
        for signal in (source.changed, workspace.analyser.analysis_changed):
            signal.connect(self.invalidate)
        workspace.analyser.status_changed.connect(self.invalidate_message)

    def describe(self) -> Plot:
        self.set_stale(self._holter.late)
        return self._holter.plot(POINCARE)

    def press(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._holter.value and not self.message:
            found = self._holter.value[0]
            _show_ecg(self._workspace, found.beat_s[found.pairs[_nearest(self, found.poincare_ms, event.position())]])


@guarded
class FactList(QTreeWidget):
    def __init__(self, workspace: Workspace, source: _Source) -> None:
        super().__init__(columnCount=3)
        self.setRootIsDecorated(False)
        self.setHeaderHidden(True)
        self.setAccessibleName("The recording in figures")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFont(theme.small_font())
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self._workspace, self._holter = workspace, source
        for signal in (source.changed, workspace.document.recording_changed, theme.changed):
            signal.connect(self._fill)
        self.itemClicked.connect(self._go_to)
        self.itemActivated.connect(self._go_to)

    def _fill(self) -> None:
        self.clear()
        for fact in self._holter.value[1] if self._holter.value else ():
            item = QTreeWidgetItem(self, [fact.label, fact.value, fact.when])
            item.setData(0, Qt.ItemDataRole.UserRole, fact.time_s)
            if fact.time_s is not None:
                item.setForeground(1, theme.translucent(theme.current().atrial, 1))
                for column in range(self.columnCount()):
                    item.setToolTip(column, f"Click to see the ECG at {moment_text(self._workspace, fact.time_s)}.")

    def _go_to(self, item: QTreeWidgetItem) -> None:
        if (time_s := item.data(0, Qt.ItemDataRole.UserRole)) is not None:
            _show_ecg(self._workspace, time_s)


class HolterPanel(PlotGrid):
    """The plots against time stand in one column when there is the height for it, else in two or three."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        source = _Source(workspace, self)
        self.plots = [HolterView(workspace, title, source) for title in TITLES]
        self.poincare, self.facts = PoincareView(workspace, source), FactList(workspace, source)
        self.arrange()

    def arrange(self) -> None:
        line_px = self.poincare.line_px
        is_roomy = self.width() >= _ROOMY_LINES * line_px
        self.facts.setColumnHidden(2, not is_roomy)
        facts_px = min((_WITH_TIMES_LINES if is_roomy else _FACTS_LINES) * line_px, self.width() / 3)
        rows = next((rows for rows in (len(self.plots), 3) if rows * _ROW_LINES * line_px <= self.height()), 2)
        if rows == len(self.plots):
            beside = [(self.facts, (0, 1, 3, 1)), (self.poincare, (3, 1, 2, 1))]
            self.place([*in_columns(self.plots, rows), *beside], (self.width() - facts_px, facts_px))
        elif rows == 3:
            square_px = min(self.height(), self.width() / 5)
            each_px = (self.width() - facts_px - square_px) / 2
            beside = [(self.poincare, (0, 2, rows, 1)), (self.facts, (0, 3, rows, 1))]
            self.place([*in_columns(self.plots, rows), *beside], (each_px, each_px, square_px, facts_px))
        else:
            cells = [*in_columns([*self.plots, self.poincare], rows), (self.facts, (0, 3, rows, 1))]
            self.plots[-1].shows_x_axis = True  # the plot under it has another
            self.place(cells, (*[(self.width() - facts_px) / 3] * 3, facts_px))
