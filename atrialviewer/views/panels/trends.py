"""The six trends of Stridh et al. 2004, figure 8, and the probability of the rhythm."""

from PySide6.QtGui import QPainter

from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.trends import QUANTITIES, Quantity, readout, trend_plot
from atrialviewer.views.canvas.frame import Key
from atrialviewer.views.canvas.time_view import SlidingView
from atrialviewer.views.panels.grid import PlotGrid, in_columns


class TrendView(SlidingView):
    def __init__(self, workspace: Workspace, quantity: Quantity) -> None:
        super().__init__(workspace, quantity.title)
        self.quantity = quantity
        self._keys: list[Key] = []

    def describe_scene(self, scene: Scene) -> Plot:
        return trend_plot(scene, self.quantity)

    def redraw(self) -> None:
        super().redraw()
        self._keys = self.legend

    def paint(self, painter: QPainter) -> None:
        """The readout is set here, because the cursor moves without a redraw."""
        analysis = self.analyser.analysis
        value = readout(analysis, self.quantity, self.timeline.cursor_s) if analysis and not self.plot.remark else ""
        self.legend = [Key(value), *self._keys]
        super().paint(painter)


class TrendsPanel(PlotGrid):
    """One column when there is the height for it, else two or four."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.plots = [TrendView(workspace, quantity) for quantity in QUANTITIES]
        self.arrange()

    def arrange(self) -> None:
        row_px = 5.5 * self.plots[0].line_px
        rows = next((rows for rows in (len(self.plots), 4) if rows * row_px <= self.height()), 2)
        self.place(in_columns(self.plots, rows))
