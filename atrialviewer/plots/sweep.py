"""A measure against one parameter: its value in one recording, or its median and quartiles over several."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.analysis.results.readings import READINGS
from atrialviewer.plots.layers import Band, Dots, Layer, Line, Rules
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, padded
from atrialviewer.recording import Array


@dataclass(frozen=True)
class Step:
    record: str
    value: Value
    figures: Mapping[str, float]  # by reading; empty if the analysis refused this value
    error: str = ""


@dataclass(frozen=True)
class Swept:
    key: str
    values: tuple[Value, ...]  # some may have no step yet
    steps: tuple[Step, ...]
    shown: tuple[str, ...]  # the readings to plot
    scope: str  # what it ran over, in words
    in_use: Value

    @property
    def records(self) -> list[str]:
        return list(dict.fromkeys(step.record for step in self.steps))

    def has(self, name: str) -> bool:
        return any(name in step.figures for step in self.steps)

    def samples(self, name: str) -> list[Array]:
        """For each value, the figures of the recordings that have one."""
        by_value: dict[Value, list[float]] = {value: [] for value in self.values}
        for step in self.steps:
            if math.isfinite(figure := step.figures.get(name, math.nan)):
                by_value[step.value].append(figure)
        return [np.array(figures) for figures in by_value.values()]

    def columns(self) -> dict[str, list[object]]:
        """A row a step."""
        names = dict.fromkeys([*self.shown, *(name for step in self.steps for name in step.figures)])
        return {
            "record": [step.record for step in self.steps],
            self.key: [step.value for step in self.steps],
            **{name: [step.figures.get(name, math.nan) for step in self.steps] for name in names},
            "error": [step.error for step in self.steps],
        }


def sweep_plot(sweep: Swept, name: str) -> Plot:
    """Its last layer has a dot for each value."""
    reading, samples, count = READINGS[name], sweep.samples(name), len(sweep.records)
    axis = _parameter_axis(sweep.key, list(sweep.values), sweep.in_use)
    x = np.array([_coordinate(axis, value) for value in sweep.values])
    low, y, high = np.transpose([np.percentile(each, (25, 50, 75)) if len(each) else [np.nan] * 3 for each in samples])
    tried = {step.value for step in sweep.steps}
    missing = np.isnan(y) & [value in tried for value in sweep.values]
    layers: list[Layer] = [
        Rules("x", np.array([_coordinate(axis, sweep.in_use)]), "dashed", name="In use", colour="cursor"),
        Dots(x[missing], y[missing], "cross", 6, at_foot=True, name="No finding", colour="muted"),
    ]
    if count > 1:
        layers.append(_quartiles(axis, x, low, high))
    if not axis.names:
        layers.append(Line(x, y, 1.5))
    layers.append(Dots(x, y, size=6, name="Median" if count > 1 else reading.title, keyed=count > 1))
    limits = padded(low, high, least=reading.least_range, margin=0.15)
    y_axis = Axis(reading.title, reading.unit, limits, "none" if np.isnan(y).all() else "linear")
    sizes = [len(each) for each, value in zip(samples, sweep.values, strict=True) if value in tried]
    return Plot(reading.title, axis, y_axis, tuple(layers), subject=sweep.scope, remark=_counted(sizes) * (count > 1))


def _quartiles(axis: Axis, x: Array, low: Array, high: Array) -> Layer:
    if axis.names:  # nothing lies between two choices
        upright = np.column_stack([low, high, np.full(len(x), np.nan)]).ravel()
        return Line(x.repeat(3), upright, 5, name="Quartiles", opacity=0.3)
    return Band(x, low, high, name="Quartiles", opacity=0.2)


def _counted(sizes: list[int]) -> str:
    """A median can move only because a recording dropped out."""
    return f"n = {min(sizes)}" + f" to {max(sizes)}" * (min(sizes) < max(sizes)) if sizes else ""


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
