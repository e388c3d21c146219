"""Draws any plot's description with matplotlib."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import AutoLocator, FuncFormatter

from atrialviewer.export.figures.colours import has_negative_colours
from atrialviewer.export.figures.layers import colour_map, draw_layer
from atrialviewer.export.figures.style import explain_empty, is_narrow, palette_of, type_scale
from atrialviewer.plots.layers import Layer, Spans
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, ColourScale
from atrialviewer.plots.ticks import elapsed_unit

Keys = dict[str, Artist]  # the entries of a legend

_MOST_TICKS = {"log": 9, "time": 13, "names": 50, "none": 0}
_STRIP_STEPS = 64
_LETTER_POINTS = 4.2
_PLATE = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
_MOST_KEYS_IN_A_ROW = 3
_LEGEND_ROW_POINTS = 10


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
    if plot.x.unit and (plot.x.unit, plot.x.limits) == (plot.y.unit, plot.y.limits):  # like against like
        axes.set_box_aspect(1)
        axes.set_anchor("NW")
    if plot.bare:
        axes.set(xlabel="", ylabel="")
        axes.set_axis_off()
    if plot.notes and is_narrow(axes):  # there is no room beside the title
        axes.text(0.02, 0.97, "\n".join(plot.notes), transform=axes.transAxes, va="top", size="small", bbox=_PLATE)
    else:
        axes.set_title(", ".join(plot.notes), loc="right", fontweight="normal")
    if legend:
        _draw_legend(axes, plot, keys)
    return keys


def draw_axis(axes: Axes, which: str, axis: Axis, *, named: bool = True) -> None:
    drawn, label = getattr(axes, f"{which}axis"), axis.label
    if which == "y" and axis.symbol and len(label) * _LETTER_POINTS > _length_pt(axes, which):
        label = label.replace(" (", "\n(")
    if axis.scale == "time" and not axis.clock_start:
        unit, unit_s = elapsed_unit(axis.limits[1] - axis.limits[0])
        drawn.set_major_locator(_ScaledLocator(unit_s))
        drawn.set_major_formatter(FuncFormatter(lambda time_s, _: f"{time_s / unit_s:.9g}"))
        label = f"Time ({unit})"
    elif axis.scale == "linear":
        drawn.set_major_locator(_ScaledLocator(1))
    else:
        ticks = axis.ticks(*axis.ends, _most_ticks(axes, which, axis))
        drawn.set_ticks([place for place, _ in ticks], [text for _, text in ticks])
    if axis.names and which == "x" and _are_crowded(axes, axis.names):
        drawn.set_ticks(drawn.get_ticklocs(), axis.names, rotation=45, ha="right", rotation_mode="anchor")
    axes.set(**{f"{which}lim": axis.ends, f"{which}label": label if named else ""})
    if not named:
        axes.tick_params(labelbottom=False)


def _length_pt(axes: Axes, which: str) -> float:
    """As it would be for text of the usual size. It goes by the axes' place before the layout is settled."""
    return (axes.bbox.width if which == "x" else axes.bbox.height) * 72 / axes.figure.dpi / type_scale()


def _are_crowded(axes: Axes, names: tuple[str, ...]) -> bool:
    neighbours = max((len(left + right) / 2 for left, right in pairwise(names)), default=0)
    return (neighbours + 1) * _LETTER_POINTS * len(names) > _length_pt(axes, "x")


def _most_ticks(axes: Axes, which: str, axis: Axis) -> float:
    length_pt = _length_pt(axes, which)
    if axis.scale == "time":
        return min(length_pt / (6 * len(axis.unit) + 8), _MOST_TICKS["time"])
    if axis.scale == "log":
        return min(max(length_pt / (16 if which == "x" else 10), 4), _MOST_TICKS["log"])
    return _MOST_TICKS[axis.scale]


def draw_colour_bar(figure: Figure, scale: ColourScale, **place: Any) -> None:
    """`place` goes to matplotlib's `colorbar`."""
    palette, label = palette_of(figure), scale.label
    if scale.signed:
        label += "; brown is negative" if has_negative_colours(palette) else "; negative as none"
    bar = figure.colorbar(ScalarMappable(Normalize(0, 1), colour_map(palette, False)), label=label, **place)
    bar.set_ticks([depth for depth, _ in scale.ticks()], labels=[text for _, text in scale.ticks()])
    if scale.signed and has_negative_colours(palette):  # a strip for each sign, as on screen
        negative = colour_map(palette, True)(np.linspace(0.5, 0, _STRIP_STEPS))[:, None]
        bar.ax.imshow(negative, extent=(0, 0.5, 0, 1), origin="lower", aspect="auto", zorder=2)
        bar.ax.set_xlim(0, 1)


def legend_above(axes: Axes, keys: Keys, pad: float = 0.3) -> None:
    """At the top right, where it covers no data."""
    if keys:
        place: Any = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": pad}
        rows = math.ceil(len(keys) / _MOST_KEYS_IN_A_ROW) if is_narrow(axes) else 1
        axes.legend(keys.values(), keys, ncols=math.ceil(len(keys) / rows), **place)
        if (is_narrow(axes) or axes.get_title("right")) and (title := axes.get_title("left")):
            axes.set_title(title, pad=4 + rows * _LEGEND_ROW_POINTS * type_scale())


def legend_below(figure: Figure, keys: Keys, subject: str = "", columns: int = 0) -> None:
    """For several plots. It starts with their common `subject`."""
    keys = _with_remark(keys, subject[:1].upper() + subject[1:])
    if keys:
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=columns or len(keys))


def _draw_at_height(axes: Axes, plot: Plot, layer: Layer, height: float) -> Artist:
    """Left to itself, matplotlib stacks things by their kind."""
    earlier = set(axes.get_children())
    handle = draw_layer(axes, plot, layer, palette_of(axes.figure))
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


class _ScaledLocator(AutoLocator):
    """Steps of 1, 2 or 5, as on screen; of minutes or hours, say, on an axis whose data is in seconds."""

    def __init__(self, unit: float) -> None:
        super().__init__()
        self.set_params(steps=[1, 2, 5, 10])
        self._unit = unit

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return np.asarray(super().tick_values(vmin / self._unit, vmax / self._unit)) * self._unit
