"""The things that a plot is made of. Coordinates are true values in the axes' units, also on a logarithmic axis.

A layer with a name has an entry in the legend, unless it is not `keyed`, and is part of the plot's numbers.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from atrialviewer.plots.palette import Colour
from atrialviewer.recording import Array, Span

Points = tuple[Array, Array]  # x and y of a line, which breaks at NaN
NO_POINTS: Points = (np.empty(0), np.empty(0))

Dash = Literal["solid", "dashed", "dotted"]
Texture = Literal["plain", "hatched", "framed"]  # the last two mark what lies under them, and hide little of it
Shape = Literal["circle", "triangle", "square", "diamond", "wedge", "cross"]
SHAPES: tuple[Shape, ...] = ("circle", "triangle", "square", "diamond", "wedge")  # so that groups differ in grey too


@dataclass(frozen=True, eq=False)
class Layer:
    _: KW_ONLY
    name: str = ""
    colour: Colour = "atrial"
    opacity: float = 1.0
    keyed: bool = True
    detail: str = ""  # follows the name in the legend

    @property
    def key_text(self) -> str:
        return f"{self.name}, {self.detail}" if self.detail else self.name

    @property
    def is_blank(self) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class Line(Layer):
    """Breaks at NaN."""

    x: Array
    y: Array
    width: float = 1.0  # in hairlines
    dash: Dash = "solid"
    step: float = 0.0  # how much of x each value speaks for, if a lone value must show

    @property
    def is_blank(self) -> bool:
        return not np.isfinite(self.y).any()


@dataclass(frozen=True, eq=False)
class Band(Layer):
    """The area between two lines, such as a spread. `x` ascends."""

    x: Array
    low: Array
    high: Array

    @property
    def is_blank(self) -> bool:
        return not np.isfinite(self.low).any()


@dataclass(frozen=True, eq=False)
class Dots(Layer):
    x: Array
    y: Array
    shape: Shape = "circle"
    size: float = 5.0  # across, in hairlines
    stems: bool = False  # each stands on a line from the plot's foot
    at_foot: bool = False  # they mark places that have no value: `y` is NaN
    labels: tuple[str, ...] = ()  # one for each dot, which can then be pointed at and clicked

    @property
    def is_blank(self) -> bool:
        return not np.isfinite(self.x if self.at_foot else self.y).any()


@dataclass(frozen=True, eq=False)
class Bars(Layer):
    """Each rises from zero."""

    start: Array
    end: Array
    height: Array


@dataclass(frozen=True, eq=False)
class Spans(Layer):
    """Shaded stretches of x."""

    start: Array
    end: Array
    labels: tuple[str, ...] = ()  # one for each stretch
    depths: Array | None = None  # a share of the opacity for each; the stretches are then equal and adjoin
    lane: Span = (0.0, 1.0)  # shares of the plot's height, from its foot
    texture: Texture = "plain"

    @property
    def is_blank(self) -> bool:
        return not len(self.start)


@dataclass(frozen=True, eq=False)
class Rules(Layer):
    """Straight lines across the whole plot, at values of one axis."""

    axis: Literal["x", "y"]
    values: Array
    dash: Dash = "solid"


@dataclass(frozen=True, eq=False)
class Image(Layer):
    """In the colours of the plot's scale. The cells' middles are evenly spaced as drawn."""

    x: Array
    y: Array
    values: Array  # [x, y]
    x_step: float

    @property
    def x_edges(self) -> Span:
        return self.x[0] - self.x_step / 2, self.x[-1] + self.x_step / 2


@dataclass(frozen=True, eq=False)
class Texts(Layer):
    """Each hangs from its point."""

    x: Array
    y: Array
    texts: tuple[str, ...]
    side: Literal["left", "center", "right"] = "left"  # of the text, that stands at the point

    @property
    def is_blank(self) -> bool:
        return not self.texts


def pinned_line(x: Array, y: Array, name: str = "Pinned", step: float = 0.0) -> Line:
    """The pinned result, as a pale band behind the present one."""
    return Line(x, y, width=4, step=step, name=name, colour="ghost", opacity=0.55)
