"""Frequency, decay and SNR against one parameter."""

import math
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.analysis.results.tables import Summary
from atrialviewer.plots.layers import Dots, Layer, Line, Rules
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, padded

# By field of Summary: the title, the unit or symbol, and the least range of the axis.
SWEPT_FIGURES = {
    "frequency_hz": ("Frequency", "Hz", 1.0),
    "decay": ("Harmonic decay", "γ", 0.5),
    "snr": ("SNR", "κ", 2.0),
}


@dataclass(frozen=True)
class Step:
    value: Value
    summary: Summary | None  # None: the analysis refused this value

    def figure(self, field: str) -> float:
        """NaN unless it is a finding."""
        return getattr(self.summary, field) if self.summary and self.summary.atrial_signal else math.nan


@dataclass(frozen=True)
class Swept:
    key: str
    steps: tuple[Step, ...]
    scope: str  # its lead and span, in words
    to_come: tuple[Value, ...] = ()  # values that have no step yet


def sweep_plot(sweep: Swept, field: str, in_use: Value) -> Plot:
    """Its last layer has a dot for each step."""
    title, unit, least_range = SWEPT_FIGURES[field]
    values = [*(step.value for step in sweep.steps), *sweep.to_come]
    axis = _parameter_axis(sweep.key, values, in_use)
    x = np.array([_coordinate(axis, step.value) for step in sweep.steps])
    y = np.array([step.figure(field) for step in sweep.steps])
    missing = np.isnan(y)
    layers: list[Layer] = [
        Rules("x", np.array([_coordinate(axis, in_use)]), "dashed", name="In use", colour="cursor"),
        Dots(x[missing], y[missing], "cross", 6, at_foot=True, name="No finding", colour="muted"),
    ]
    if not axis.names:
        layers.append(Line(x, y, 1.5))
    layers.append(Dots(x, y, size=6, name=title, keyed=False))
    y_axis = Axis(title, unit, padded(y, least=least_range, margin=0.15), "none" if missing.all() else "linear")
    return Plot(title, axis, y_axis, tuple(layers), subject=sweep.scope)


def _parameter_axis(key: str, values: list[Value], in_use: Value) -> Axis:
    declaration = DECLARATIONS[key]
    if declaration.limits is None:
        names = tuple(dict.fromkeys(map(_name, [*values, in_use])))
        return Axis(declaration.label, "", (-0.5, len(names) - 0.5), "names", names)
    numbers, unit = np.array(values, float), declaration.unit or declaration.symbol
    if declaration.logarithmic:
        low, high = padded(np.log10(numbers), margin=0.05)
        return Axis(declaration.label, unit, (10**low, 10**high), "log")
    return Axis(declaration.label, unit, padded(numbers, margin=0.05))


def _coordinate(axis: Axis, value: Value) -> float:
    return axis.names.index(_name(value)) if axis.names else float(value)


def _name(value: Value) -> str:
    return str(value).lower()
