"""The spectral profile over the whole recording, its line model, and chosen moments overlaid."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPointF
from PySide6.QtGui import QAction

from atrialviewer.model.shown.moments import Moments
from atrialviewer.model.shown.visible import whole_scene
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots import waterfall
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.validity import row_at
from atrialviewer.views.canvas.heat import colour_bar_px
from atrialviewer.views.canvas.plot_view import Offer, PlotView
from atrialviewer.views.canvas.whole_view import WholeView
from atrialviewer.views.panels.grid import PlotGrid

_REACH_PX = 4  # how near the pointer must be to a chosen moment


class EvolutionView(WholeView):
    def __init__(self, workspace: Workspace, title: str, moments: Moments, plot_of: Callable[[Scene], Plot]) -> None:
        super().__init__(workspace, title)
        self._moments, self._plot_of = moments, plot_of
        moments.changed.connect(self.invalidate)

    def describe_scene(self, scene: Scene) -> Plot:
        return self._plot_of(scene)

    def offer_at(self, position: QPointF) -> Offer | None:
        for time_s in self._moments.times_s:
            if abs(self.x_px(time_s) - position.x()) <= _REACH_PX:
                return Offer("Take this moment’s profile away", partial(self._moments.remove, time_s))
        analysis, time_s = self.analyser.analysis, self.x_at(position.x())
        if analysis is None or (row := row_at(analysis, time_s)) is None or not analysis.trend.valid[row]:
            return None
        return Offer("Overlay this moment’s profile", partial(self._moments.add, time_s))


class MomentsView(PlotView):
    def __init__(self, workspace: Workspace, moments: Moments) -> None:
        super().__init__(workspace, waterfall.MOMENTS_TITLE)
        self._workspace, self._moments = workspace, moments
        timeline, analyser = workspace.timeline, workspace.analyser
        for signal in (moments.changed, analyser.analysis_changed, timeline.cursor_changed, timeline.clock_changed):
            signal.connect(self.invalidate)
        analyser.status_changed.connect(self.invalidate_message)

    def describe(self) -> Plot:
        if (scene := whole_scene(self._workspace)) is None:
            return Plot(waterfall.MOMENTS_TITLE, empty=self._workspace.analyser.absence)
        return waterfall.moments_plot(scene, self._moments.times_s, self._workspace.timeline.cursor_s)


class WaterfallPanel(PlotGrid):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        moments = self.moments = Moments(workspace, self)
        self.image = EvolutionView(
            workspace, waterfall.TITLE, moments, lambda scene: waterfall.waterfall_plot(scene, moments.times_s)
        )
        self.harmonics = EvolutionView(workspace, waterfall.HARMONICS_TITLE, moments, waterfall.harmonics_plot)
        self.overlaid = MomentsView(workspace, moments)
        self.image.shows_x_axis = False
        self.harmonics.right_px = colour_bar_px(self.image, signed=False)  # so that the two line up
        clear = QAction("Take all overlaid profiles away", self)
        clear.triggered.connect(moments.clear)
        for view in (self.image, self.harmonics, self.overlaid):
            view.addAction(clear)
        self.arrange()

    def arrange(self) -> None:
        cells = [(self.image, (0, 0, 3, 1)), (self.harmonics, (3, 0, 2, 1)), (self.overlaid, (0, 1, 5, 1))]
        self.place(cells, (2, 1))
