"""Draws each kind of layer with matplotlib, in the places of the plot's axes."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from atrialviewer.plots.layers import Band, Bars, Dots, Image, Layer, Line, Rules, Spans, Texts
from atrialviewer.plots.palette import Palette
from atrialviewer.plots.plot import Plot

_POINTS_A_HAIRLINE = 0.55
_MARKERS = {"circle": "o", "triangle": "^", "square": "s", "diamond": "D", "wedge": "v", "cross": "x"}
_MOST_BOLD_POINTS = 300
_KEY_POINTS = 3.5  # the size of a dot in a legend
_MOST_VECTOR_POINTS = 20_000  # more make a PDF slow to open
_FOOT = 0.05  # of the plot's height
_LEAST_RIBBON_POINTS = 0.3


def draw_layer(axes: Axes, plot: Plot, layer: Layer, palette: Palette) -> Artist:
    """Returns what stands for it in a legend."""
    colour = to_rgba(palette.of(layer.colour), layer.opacity)
    match layer:
        case Line():
            return _line(axes, plot, layer, colour, palette)
        case Dots():
            return _dots(axes, plot, layer, colour)
        case Band():
            low, high = plot.y.place(layer.low), plot.y.place(layer.high)
            return axes.fill_between(plot.x.place(layer.x), low, high, color=colour, linewidth=0.3)
        case Bars():
            start, end = plot.x.place(layer.start), plot.x.place(layer.end)
            edges: Any = {"edgecolor": palette.background, "linewidth": 0.3}
            axes.bar(start, plot.y.place(layer.height), end - start, align="edge", color=colour, **edges)
        case Spans():
            _spans(axes, plot, layer, colour)
            if layer.texture != "plain":
                key = Patch(**_texture(layer, colour))
                key.set_facecolor(palette.ghost if layer.texture == "hatched" else "none")
                return key
        case Texts():
            for text, x, y in zip(layer.texts, plot.x.place(layer.x), plot.y.place(layer.y), strict=True):
                axes.text(x, y, text, color=colour, ha=layer.side, va="top")
        case Rules():
            return _rules(axes, plot, layer, colour)
        case Image():
            _image(axes, plot, layer, palette)
    return Patch(facecolor=colour, linewidth=0)


def colour_map(palette: Palette, signed: bool) -> LinearSegmentedColormap:
    return LinearSegmentedColormap.from_list("heat", palette.colour_map(signed), N=255)  # odd, to have a middle


def _line(axes: Axes, plot: Plot, line: Line, colour: Any, palette: Palette) -> Artist:
    x, y = plot.x.place(line.x), plot.y.place(line.y)
    is_dense = len(x) > _MOST_BOLD_POINTS and line.opacity == 1
    width = _POINTS_A_HAIRLINE * (min(line.width, 1.2) if is_dense else line.width)
    over_image = line.opacity == 1 and any(isinstance(layer, Image) for layer in plot.layers)
    halo: Any = [withStroke(linewidth=width + 0.7, foreground=palette.background)] if over_image else []
    (drawn,) = axes.plot(x, y, color=colour, linewidth=width, linestyle=line.dash, label=line.name, path_effects=halo)
    drawn.set_rasterized(len(x) > _MOST_VECTOR_POINTS)
    present = np.pad(np.isfinite(y), 1)
    lone = present[1:-1] & ~present[:-2] & ~present[2:]
    if line.step and lone.any():
        axes.plot(x[lone], y[lone], ".", color=colour, markersize=2 * width, markeredgewidth=0, zorder=drawn.zorder)
    return drawn


def _dots(axes: Axes, plot: Plot, dots: Dots, colour: Any) -> Artist:
    x, y = plot.x.place(dots.x), plot.y.place(dots.y)
    many = len(x) > _MOST_BOLD_POINTS and not dots.labels
    style: dict[str, Any] = {"color": colour, "label": dots.name, "rasterized": many}
    style["markersize"] = _POINTS_A_HAIRLINE * dots.size
    style["markeredgewidth"] = 0.8 if dots.shape == "cross" else 0
    if dots.at_foot:
        y, style["transform"] = np.full(len(x), _FOOT), axes.get_xaxis_transform()
    if dots.stems:
        axes.vlines(x, plot.y.ends[0], y, colors=[colour], linewidths=_POINTS_A_HAIRLINE)
    axes.plot(x, y, _MARKERS[dots.shape], **style)
    look = {name: style[name] for name in ("color", "markeredgewidth")}
    return Line2D([], [], linestyle="none", marker=_MARKERS[dots.shape], markersize=_KEY_POINTS, **look)


def _spans(axes: Axes, plot: Plot, spans: Spans, colour: Any) -> None:
    start, end = plot.x.place(spans.start), plot.x.place(spans.end)
    colours = np.array([colour])
    if spans.depths is not None:
        colours = np.column_stack([np.tile(colour[:3], (len(start), 1)), colour[3] * spans.depths])
    look = {"color": colours, "linewidth": _LEAST_RIBBON_POINTS if spans.opacity == 1 and spans.depths is None else 0}
    foot, top = spans.lane
    axes.broken_barh(
        np.column_stack([start, end - start]).tolist(),
        (foot, top - foot),
        transform=axes.get_xaxis_transform(),
        antialiased=spans.depths is None,  # or seams would show
        rasterized=spans.depths is not None,
        **(look if spans.texture == "plain" else _texture(spans, colour)),
    )


def _texture(spans: Spans, colour: Any) -> dict[str, Any]:
    if spans.texture == "hatched":
        return {"facecolor": "none", "edgecolor": colour, "linewidth": 0, "hatch": "//////"}
    return {"facecolor": "none", "edgecolor": colour, "linewidth": 0.5}


def _rules(axes: Axes, plot: Plot, rules: Rules, colour: Any) -> Artist:
    style: dict[str, Any] = {"colors": [colour], "linewidths": _POINTS_A_HAIRLINE, "linestyles": rules.dash}
    if rules.axis == "x":
        return axes.vlines(plot.x.place(rules.values), 0, 1, transform=axes.get_xaxis_transform(), **style)
    return axes.hlines(plot.y.place(rules.values), 0, 1, transform=axes.get_yaxis_transform(), **style)


def _image(axes: Axes, plot: Plot, image: Image, palette: Palette) -> None:
    assert plot.colours
    axes.imshow(
        plot.colours.shares(image.values).T,
        colour_map(palette, plot.colours.signed),
        vmin=0,
        vmax=1,
        extent=(*image.x_edges, *plot.y.edges(image.y)),
        origin="lower",
        aspect="auto",
        interpolation="bilinear",
    )
