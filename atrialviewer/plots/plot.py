"""The description of one plot."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from atrialviewer.plots.layers import Layer
from atrialviewer.plots.scales import Axis, ColourScale
from atrialviewer.recording import Array, Span


@dataclass(frozen=True, eq=False)
class Plot:
    title: str = ""
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    layers: tuple[Layer, ...] = ()  # the lowest first
    colours: ColourScale | None = None  # of its images
    empty: str = ""  # why there is nothing to see; it takes the place of the axes
    subject: str = ""  # what the window shows elsewhere, and a figure must say: the lead, the moment
    remark: str = ""  # a few words after the title
    notes: tuple[str, ...] = ()  # figures measured from what is shown
    legend: Literal["above", "inside", "below"] = "above"  # inside is the upper right corner
    grid: bool = True  # on screen
    help: str = ""
    bare: bool = False  # it has no axes to read: its places are those of a page
    table: dict[str, Array] | None = None  # its numbers, if the places of its layers are not those

    @property
    def heading(self) -> str:
        """The title of the plot when it stands alone."""
        return ", ".join(filter(None, (self.title, self.subject)))

    @property
    def keyed_layers(self) -> list[Layer]:
        """Those that have an entry in the legend."""
        return [layer for layer in self.layers if layer.name and layer.keyed and not layer.is_blank]

    def layer(self, name: str) -> Any:
        """The layer of that name, or None if there is none that shows anything."""
        return next((layer for layer in self.layers if layer.name == name and not layer.is_blank), None)

    def without(self, *kinds: type[Layer]) -> "Plot":
        return replace(self, layers=tuple(layer for layer in self.layers if not isinstance(layer, kinds)))

    def adjusted(self, x: Span | None = None, y: Span | None = None, levels: Span | None = None) -> "Plot":
        """With other limits or colour levels. None leaves them as they are."""
        plot = self
        if x:
            plot = replace(plot, x=replace(plot.x, limits=x))
        if y:
            plot = replace(plot, y=replace(plot.y, limits=y))
        if levels and plot.colours:
            plot = replace(plot, colours=replace(plot.colours, levels=levels))
        return plot
