"""Two features of a cohort against each other, one mark a recording."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atrialviewer.plots.layers import SHAPES, Dots, Layer, Line, Points
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis
from atrialviewer.recording import Array, Span

Boundary = tuple[tuple[float, float], float]  # the weights of x and y, and the threshold of their sum

_MARGIN = 0.07


@dataclass(frozen=True, eq=False)
class Feature:
    title: str
    values: Array  # one for each recording; NaN where it was not measured


def scatter_plot(
    records: Array, x: Feature, y: Feature, groups: Array, names: Sequence[str], boundary: Boundary | None = None
) -> Plot:
    """Of the recordings whose group is among `names`. An empty name stands for those in no group."""
    wanted = np.isin(groups, names)
    shown = wanted & np.isfinite(x.values) & np.isfinite(y.values)
    x_axis, y_axis = (Axis(each.title, limits=_limits(each.values[shown])) for each in (x, y))
    grouped = any(names)
    layers: list[Layer] = []
    for index, name in enumerate(names):
        rows = shown & (groups == name)
        dots = Dots(
            x.values[rows],
            y.values[rows],
            SHAPES[index % len(SHAPES)],
            size=8,
            labels=tuple(records[rows].tolist()),
            name=f"{name or 'no group'} ({rows.sum()})",
            colour=index if name or not grouped else "ghost",
            keyed=grouped,
        )
        layers.append(dots)
    if boundary and any(boundary[0]):
        ends = _boundary_ends(boundary, x_axis.limits, y_axis.limits)
        layers.append(Line(*ends, 1.2, "dashed", name="Fisher’s line", colour="text"))
    caption = _caption(x.values[shown], y.values[shown], lacking=int(wanted.sum() - shown.sum()))
    if unseen := [name for name in names if name and not (shown & (groups == name)).any()]:
        caption += f"; none in {', '.join(unseen)}"
    empty = "" if shown.any() else "No recording in the table has both of these features."
    return Plot(caption, x_axis, y_axis, tuple(layers), empty=empty, legend="below")


def _caption(x: Array, y: Array, lacking: int) -> str:
    caption = f"n = {len(x)}"
    if len(x) > 2 and np.ptp(x) > 0 and np.ptp(y) > 0:
        caption += f", r = {np.corrcoef(x, y)[0, 1]:.2f}".replace("-", "−")
    return f"{caption}; {lacking} not measured" if lacking else caption


def _limits(values: Array) -> Span:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = _MARGIN * (high - low) or 0.1 * abs(high) or 1.0
    return low - margin, high + margin


def _boundary_ends(boundary: Boundary, x_limits: Span, y_limits: Span) -> Points:
    """Found where the plot is a unit square, so that a line of any slope is long enough and no longer."""
    weights, threshold = np.array(boundary[0]), boundary[1]
    limits = np.array([x_limits, y_limits])
    size, centre = np.ptp(limits, axis=1), limits.mean(axis=1)
    steepness = math.hypot(*weights * size)
    normal = weights * size / steepness
    nearest = normal * (threshold - centre @ weights) / steepness  # the line's point nearest to the centre
    along = np.array([-normal[1], normal[0]])
    x, y = np.array([centre + size * (nearest + side * along) for side in (-1, 1)]).T
    return x, y
