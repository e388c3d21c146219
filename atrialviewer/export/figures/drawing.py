"""Draws any plot's description with matplotlib."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import AutoLocator, FuncFormatter

from atrialviewer.export.figures.layers import colour_map, draw_layer
from atrialviewer.export.figures.style import PALETTE, StyledFigure, explain_empty, is_narrow, new_figure, styled
from atrialviewer.plots.layers import Layer, Spans
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, ColourScale

Keys = dict[str, Artist]  # the entries of a legend

_MOST_TICKS = {"log": 9, "time": 6, "names": 50, "none": 0}
_MOST_LEVELS = 6
_MOST_KEYS_IN_A_ROW = 3
_TITLE_OVER_LEGEND_POINTS = 14


def figure_of_plot(plot: Plot, size_mm: Sequence[float]) -> StyledFigure:
    with styled():
        figure = new_figure(size_mm)
        draw_alone(figure, plot)
    return figure


def draw_alone(figure: Figure, plot: Plot) -> None:
    axes = figure.subplots()
    draw_plot(axes, replace(plot, title=plot.heading))
    if plot.colours and not plot.empty:
        draw_colour_bar(figure, plot.colours, ax=axes, pad=0.015, aspect=25)


def lettered(plots: Iterable[Plot]) -> list[Plot]:
    return [replace(plot, title=f"({ascii_lowercase[index]}) {plot.title}") for index, plot in enumerate(plots)]


def draw_plot(axes: Axes, plot: Plot, *, names_x: bool = True, legend: bool = True) -> Keys:
    """All but the colour bar. Returns the legend's entries, for plots that share one."""
    remark = plot.remark if plot.legend != "inside" or not legend else ""
    axes.set_title(": ".join(filter(None, (plot.title, remark))))
    if plot.empty:
        axes.set_axis_off()
        explain_empty(axes, plot.empty)
        return {}
    keys: Keys = {}
    for height, layer in enumerate(plot.layers):
        if not layer.is_blank:
            handle = _draw_at_height(axes, plot, layer, height / len(plot.layers))
            if layer in plot.keyed_layers:
                keys[_key_text(layer, brief=plot.legend == "inside" or is_narrow(axes))] = handle
    draw_axis(axes, "x", plot.x, named=names_x)
    draw_axis(axes, "y", plot.y)
    if plot.bare:
        axes.set(xlabel="", ylabel="")
        axes.set_axis_off()
    axes.set_title(", ".join(plot.notes), loc="right", fontweight="normal")
    if legend:
        _draw_legend(axes, plot, keys)
    return keys


def draw_axis(axes: Axes, which: str, axis: Axis, *, named: bool = True) -> None:
    drawn, label = getattr(axes, f"{which}axis"), axis.label
    if axis.scale == "time" and not axis.clock_start:
        unit, unit_s = _elapsed_unit(axis.limits[1] - axis.limits[0])
        drawn.set_major_locator(_ScaledLocator(unit_s))
        drawn.set_major_formatter(FuncFormatter(lambda time_s, _: f"{time_s / unit_s:.9g}"))
        label = f"Time ({unit})"
    elif axis.scale == "linear":
        drawn.set_major_locator(_ScaledLocator(1))
    else:
        ticks = axis.ticks(*axis.ends, _MOST_TICKS[axis.scale])
        drawn.set_ticks([place for place, _ in ticks], [text for _, text in ticks])
    if axis.names and which == "x":
        axes.tick_params("x", labelrotation=30)
    axes.set(**{f"{which}lim": axis.ends, f"{which}label": label if named else ""})
    if not named:
        axes.tick_params(labelbottom=False)


def draw_colour_bar(figure: Figure, scale: ColourScale, **place: Any) -> None:
    """`place` goes to matplotlib's `colorbar`."""
    ticks, label = scale.ticks(_MOST_LEVELS), scale.label
    if scale.signed:
        ticks = sorted({(0.5 + side * depth / 2, text) for depth, text in ticks for side in (-1, 1)})
        label += "; the lower half is negative"
    colours = ScalarMappable(Normalize(0, 1), colour_map(PALETTE, scale.signed))
    bar = figure.colorbar(colours, label=label, **place)
    bar.set_ticks([share for share, _ in ticks], labels=[text for _, text in ticks])


def legend_above(axes: Axes, keys: Keys, pad: float = 0.3) -> None:
    """In one row at the top right, where it covers no data."""
    if keys:
        place: Any = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": pad}
        axes.legend(keys.values(), keys, ncols=len(keys), **place)
        if (is_narrow(axes) or axes.get_title("right")) and (title := axes.get_title("left")):
            axes.set_title(title, pad=_TITLE_OVER_LEGEND_POINTS)


def legend_below(figure: Figure, keys: Keys, subject: str = "", columns: int = 0) -> None:
    """For several plots. It starts with their common `subject`."""
    keys = _with_remark(keys, subject[:1].upper() + subject[1:])
    if keys:
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=columns or len(keys))


def _draw_at_height(axes: Axes, plot: Plot, layer: Layer, height: float) -> Artist:
    """Left to itself, matplotlib stacks things by their kind."""
    earlier = set(axes.get_children())
    handle = draw_layer(axes, plot, layer, PALETTE)
    for artist in set(axes.get_children()) - earlier:
        artist.set_zorder(height)
    return handle


def _key_text(layer: Layer, brief: bool) -> str:
    """On screen each stretch carries its own label."""
    if isinstance(layer, Spans) and layer.labels and not brief:
        return f"{layer.name}: {', '.join(sorted(set(layer.labels)))}"
    return layer.key_text


def _with_remark(keys: Keys, remark: str) -> Keys:
    return {remark: Patch(color="none"), **keys} if remark else keys


def _draw_legend(axes: Axes, plot: Plot, keys: Keys) -> None:
    if plot.legend == "above":
        legend_above(axes, keys)
    elif plot.legend == "below":
        legend_below(axes.figure, keys, columns=_MOST_KEYS_IN_A_ROW)  # type: ignore[arg-type]
    elif keys := _with_remark(dict(reversed(keys.items())), plot.remark):
        plate: Any = {"frameon": True, "borderpad": 0.3, "edgecolor": "none", "framealpha": 0.7}
        axes.legend(keys.values(), keys, loc="upper right", labelspacing=0.25, **plate)


def _elapsed_unit(length_s: float) -> tuple[str, float]:
    """A journal wants plain numbers, where the window has 1:30."""
    if length_s <= 600:
        return "s", 1
    return ("min", 60) if length_s <= 4 * 3600 else ("h", 3600)


class _ScaledLocator(AutoLocator):
    """Steps of 1, 2 or 5, as on screen; of minutes or hours, say, on an axis whose data is in seconds."""

    def __init__(self, unit: float) -> None:
        super().__init__()
        self.set_params(steps=[1, 2, 5, 10])
        self._unit = unit

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return np.asarray(super().tick_values(vmin / self._unit, vmax / self._unit)) * self._unit
