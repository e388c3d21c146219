"""The whole recording's rates, burden and RR intervals, with its figures. A click on any of it leads to the ECG."""

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPalette
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from atrialviewer.analysis.results.findings import duration_text
from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.faults import guarded
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.visible import whole_scene
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.holter import BURDEN, HEART_RATE, POINCARE, RR, TITLES, Holter, holter_of
from atrialviewer.plots.holter_facts import Fact, holter_facts
from atrialviewer.plots.layers import Points
from atrialviewer.plots.plot import Plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.canvas.whole_view import WholeView
from atrialviewer.views.panels.grid import PlotGrid, in_columns
from atrialviewer.views.widgets.plain_text import label

_ROW_LINES = 4.2  # the least height of a plot, in lines of text
_PLOT_LINES = 22  # its least width, where two stand side by side
_FACTS_LINES = 13  # the least width of the list
_ROOMY_LINES = 85  # the width of a panel that has room for the list's times
_ROWS = 3  # where one column does not hold all
_ESSENTIAL = (HEART_RATE, RR, BURDEN)  # the strip at the foot has the atrial rate too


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
    workspace.ecg_wanted.emit()


def _nearest(view: PlotView, points: Points, position: QPointF) -> int:
    return int(np.hypot(view.across_px(points[0]) - position.x(), view.up_px(points[1]) - position.y()).argmin())


class HolterView(WholeView):
    def __init__(self, workspace: Workspace, title: str, source: _Source) -> None:
        super().__init__(workspace, title)
        self._workspace, self._holter, self.shows_colour_bar = workspace, source, False
        self.pointer = Qt.CursorShape.PointingHandCursor
        source.changed.connect(self.invalidate)

    def describe(self) -> Plot:
        self.set_stale(self._holter.late)
        return self._holter.plot(self._name)

    def release(self, event: QMouseEvent) -> None:
        super().release(event)
        if event.button() == Qt.MouseButton.LeftButton and self.area.contains(event.position()):
            self._workspace.ecg_wanted.emit()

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

    def needed_px(self) -> int:
        return sum(self.sizeHintForColumn(column) + 2 for column in range(3) if not self.isColumnHidden(column))

    def _fill(self) -> None:
        self.clear()
        analysis = self._workspace.analyser.analysis
        if self._holter.value and analysis and not analysis.complete:
            item = QTreeWidgetItem(self, ["So far only", duration_text(analysis.end_s - analysis.start_s)])
            item.setForeground(0, theme.translucent(theme.current().warning, 1))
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
    """The plots against time stand in one column, or in two. With room for neither, those of the ventricles stay."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        source = _Source(workspace, self)
        self.plots = [HolterView(workspace, title, source) for title in TITLES]
        self.poincare, self.facts = PoincareView(workspace, source), FactList(workspace, source)
        self.more = label(wrap=True)
        self.more.setText("F10 adds the atrial rate and amplitude.")
        self.more.setFont(theme.small_font())
        self.more.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        source.changed.connect(self.arrange)
        self.arrange()

    def arrange(self) -> None:
        line_px, shown = self.poincare.line_px, self.plots
        is_roomy = self.width() >= _ROOMY_LINES * line_px
        self.facts.setColumnHidden(2, not is_roomy)
        facts_px = min(max(self.facts.needed_px(), _FACTS_LINES * line_px), self.width() / 3)
        square_px = min(self.height(), self.width() / 4)
        rest_px = self.width() - facts_px - square_px
        if len(shown) * _ROW_LINES * line_px <= self.height():
            beside = [(self.facts, (0, 1, 3, 1)), (self.poincare, (3, 1, 2, 1))]
            self.place([*in_columns(shown, len(shown)), *beside], (self.width() - facts_px, facts_px))
        elif rest_px >= 2 * _PLOT_LINES * line_px:
            beside = [(self.poincare, (0, 2, _ROWS, 1)), (self.facts, (0, 3, _ROWS, 1))]
            self.place([*in_columns(shown, _ROWS), *beside], (rest_px / 2, rest_px / 2, square_px, facts_px))
        else:
            shown = [plot for plot, title in zip(self.plots, TITLES, strict=True) if title in _ESSENTIAL]
            beside = [(self.poincare, (0, 1, _ROWS, 1)), (self.facts, (0, 2, _ROWS, 1))]
            self.place([*in_columns(shown, _ROWS), *beside], (rest_px, square_px, facts_px))
        for plot in self.plots:
            plot.setVisible(plot in shown)
        self._offer_more(len(shown) < len(self.plots))

    def _offer_more(self, offered: bool) -> None:
        """At the foot of the figures."""
        self.more.setParent(self)
        self.more.setVisible(offered)
        if offered:
            room, height_px = self.facts.geometry(), self.more.heightForWidth(self.facts.width() - 4) + 4
            self.facts.resize(room.width(), room.height() - height_px)
            self.more.setGeometry(room.adjusted(4, room.height() - height_px, 0, 0))
