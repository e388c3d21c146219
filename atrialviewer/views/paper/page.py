"""A page of paper in true millimetres: what the tools and the marks need to know of the ECG or the residual."""

from PySide6.QtCore import QPointF

from atrialviewer.model.workspace import Workspace
from atrialviewer.views.canvas.heat import colour_bar_px
from atrialviewer.views.canvas.time_view import TimeView
from atrialviewer.views.widgets.screen import screen_px_per_mm


def shared_margin_px(view: TimeView) -> int:
    """At the right of all the plots that are stacked on one time axis: what the spectrogram's colour bar takes."""
    return colour_bar_px(view, signed=False)


class Page(TimeView):
    """A subclass sets `px_per_mv` in `redraw`."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self.workspace, self.paper = workspace, workspace.paper
        self.px_per_mv, self.right_px = 1.0, shared_margin_px(self)
        self.ribbon_px = 0  # the height of the episodes' ribbon, if it has one
        self.paper.changed.connect(self.invalidate)
        self.paper.page_changed.connect(self.invalidate)

    @property
    def zero_px(self) -> float:
        """The level from which the calipers count millivolts."""
        return self.area.center().y()

    @property
    def lanes_top_px(self) -> float:
        """Where the traces end, and the lanes of labels and the ladder begin."""
        return self.area.bottom()

    @property
    def px_per_mm(self) -> float:
        return screen_px_per_mm(self.screen()) * self.paper.screen_correction

    @property
    def step_s(self) -> float:
        """The time that one of the screen's own pixels stands for."""
        return (self.x_range[1] - self.x_range[0]) / (self.area.width() * self.devicePixelRatioF())

    @property
    def measures_voltage(self) -> bool:
        return self.document.recording is not None and self.document.recording.calibrated

    def value_at(self, position: QPointF) -> tuple[str, float]:
        """For a subclass: the name and the millivolts of the trace at a point."""
        raise NotImplementedError

    def lead_at(self, position: QPointF) -> str:
        """For a subclass that shows several."""
        return ""

    def shown_span_s(self) -> tuple[float, float]:
        return self.paper.span_s

    def time_at(self, position: QPointF) -> float:
        return min(max(self.x_at(position.x()), self.x_range[0]), self.x_range[1], self.timeline.duration_s)
