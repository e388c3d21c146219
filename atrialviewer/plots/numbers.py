"""The numbers that a plot shows, as one long table: a row for each point of each named layer."""

import csv
import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from atrialviewer.plots.layers import Band, Bars, Dots, Image, Layer, Line, Rules, Spans
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis
from atrialviewer.recording import Array

Columns = dict[str, Array]


def numbers_of(plot: Plot) -> Columns:
    """Within the limits of the x axis. Time is in seconds from the start of the recording."""
    if plot.table is not None:
        return plot.table
    low, high = plot.x.limits
    parts = []
    for layer in plot.layers:
        if layer.name and not layer.is_blank:
            columns = _columns(layer)
            count = len(next(iter(columns.values())))
            start = columns.get("x", np.full(count, low))
            shown = (columns.get("end", start) >= low) & (start <= high)
            columns["series"] = np.full(count, layer.name)
            parts.append({role: values[shown] for role, values in columns.items()})
    return {heading: np.concatenate(cells) for heading, cells in _joined(plot, parts)}


def as_text(columns: Columns) -> str:
    """With tabs between the columns, for a spreadsheet. What is not available is left empty."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(map(_cell, values.tolist()) for values in columns.values()), strict=True))
    return text.getvalue()


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.9g}" if np.isfinite(value) else ""


def _columns(layer: Layer) -> Columns:
    """By role."""
    labels = {"label": np.array(layer.labels)} if isinstance(layer, Dots | Spans) and layer.labels else {}
    match layer:
        case Line() | Dots():
            return {"x": layer.x, "y": layer.y} | labels
        case Band():
            return {"x": layer.x, "low": layer.low, "high": layer.high}
        case Bars():
            return {"x": layer.start, "end": layer.end, "y": layer.height}
        case Spans():
            shares = {} if layer.depths is None else {"share": layer.depths}
            return {"x": layer.start, "end": layer.end} | labels | shares
        case Rules():
            return {layer.axis: layer.values}
        case Image():
            x, y = np.meshgrid(layer.x, layer.y, indexing="ij")
            return {"x": x.ravel(), "y": y.ravel(), "value": layer.values.ravel()}
    raise TypeError(f"A {type(layer).__name__} has no numbers.")


def _joined(plot: Plot, parts: list[Columns]) -> Iterator[tuple[str, list[Array]]]:
    """Each column that any layer has, with every layer's cells."""
    value = replace(plot.colours, decibels=False).label if plot.colours else "Value"
    x, y = _heading(plot.x, "x"), _heading(plot.y, "y")
    headings = {"series": "Series", "label": "Label", "x": x, "end": "Up to", "y": y if y != x else f"{y}, up"}
    headings |= {"low": "Lowest", "high": "Highest", "share": "Share", "value": value}
    for role, heading in headings.items():
        if any(role in part for part in parts):
            absent = "" if role == "label" else np.nan
            cells = [part.get(role, np.full(len(part["series"]), absent)) for part in parts]
            axis = {"x": plot.x, "y": plot.y}.get(role)
            yield heading, [_named(axis, each) for each in cells] if axis and axis.names else cells


def _heading(axis: Axis, otherwise: str) -> str:
    return "Time (s)" if axis.scale == "time" else axis.label or otherwise


def _named(axis: Axis, places: Array) -> Array:
    names = dict(enumerate(axis.names))
    return np.array([names.get(place, "") for place in places.tolist()], str)
