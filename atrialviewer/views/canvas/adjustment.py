"""What the user has done to a plot's value axis and colour levels. Plots that share a scale share one of these."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject, Signal

from atrialviewer.plots.plot import Plot
from atrialviewer.recording import Span

Part = Literal["axis", "levels"]

_MOST_ZOOM = 1000  # in or out, from the plot's own limits
_MOST_DECADES = 6  # of a logarithmic axis


class Adjustment(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.limits: Span | None = None
        self.levels: Span | None = None
        self._of_axis = ""  # limits mean nothing on another quantity's axis

    def __bool__(self) -> bool:
        return bool(self.limits or self.levels)

    def applied_to(self, plot: Plot) -> Plot:
        if not plot.empty and plot.y.label != self._of_axis:
            self.limits, self._of_axis = None, plot.y.label
        return plot.adjusted(y=self.limits, levels=self.levels)

    def ends(self, plot: Plot, part: Part) -> Span:
        """As they are shown. Those of the axis are places."""
        return _ends(self.applied_to(plot), part)

    def set_ends(self, plot: Plot, part: Part, low: float, high: float) -> None:
        """Ends that cross, or are absurdly near or far, are not taken."""
        own_low, own_high = _ends(plot, part)
        if not 1 / _MOST_ZOOM < (high - low) / (own_high - own_low) < _MOST_ZOOM:
            return
        if part == "levels":
            self.levels = low, high
        elif plot.y.scale != "log" or max(abs(low), abs(high)) < _MOST_DECADES:
            self.limits = plot.y.value(low), plot.y.value(high)
        self.changed.emit()

    def zoom(self, plot: Plot, part: Part, factor: float, share: float) -> None:
        """Keeps what lies at a share of the height in its place."""
        low, high = self.ends(plot, part)
        fixed = low + share * (high - low)
        self.set_ends(plot, part, fixed + factor * (low - fixed), fixed + factor * (high - fixed))

    def reset(self, part: Part | None = None) -> None:
        if part != "levels":
            self.limits = None
        if part != "axis":
            self.levels = None
        self.changed.emit()


@dataclass(frozen=True)
class Grip:
    """A drag in a margin. It slides the axis, or moves the level at the nearer end of the colour bar."""

    part: Part
    share: float  # of the plot's height, where the button went down
    ends: Span  # at that moment

    def ends_at(self, share: float) -> Span:
        low, high = self.ends
        shift = (share - self.share) * (high - low)
        if self.part == "axis":
            return low - shift, high - shift
        return (low, high + shift) if self.share >= 0.5 else (low + shift, high)


def _ends(plot: Plot, part: Part) -> Span:
    return plot.colours.levels if part == "levels" and plot.colours else plot.y.ends
