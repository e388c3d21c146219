"""What a scatter plot of two features shows, for the window and the exported figure alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atrialviewer.cohort import columns
from atrialviewer.cohort.study import Cohort, Discriminant, group_names, labels, numbers
from atrialviewer.recording import Array, Span


@dataclass(frozen=True, eq=False)
class Series:
    name: str  # empty for the recordings in no group
    records: list[str]
    x: Array
    y: Array


@dataclass(frozen=True, eq=False)
class Scatter:
    x_title: str
    y_title: str
    x_range: Span
    y_range: Span
    series: list[Series]
    caption: str  # how many are shown, and their correlation
    discriminant: Discriminant | None
    line: tuple[Span, Span] | None  # the x and the y of two points beyond the plot
    verdict: str  # the discriminant's accuracy, or why there is none


def scatter(cohort: Cohort, x: str, y: str, by: str | None = None, groups: Sequence[str] | None = None) -> Scatter:
    """With `groups`, only those two are shown."""
    xs, ys = numbers(cohort, x), numbers(cohort, y)
    group = labels(cohort, by) if by else np.full(len(xs), "")
    fit, verdict = None, ""
    if by:
        try:
            fit = cohort.discriminant(x, y, by, groups)
            verdict = f"Leave-one-out: {sum(fit.correct)} of {sum(fit.n)} correct ({fit.accuracy:.0%})"
        except ValueError as error:
            verdict = str(error)
    names = [*group_names(cohort, by), ""] if by else [""]
    names = list(fit.groups) if fit and groups else names
    shown = np.isin(group, names) & np.isfinite(xs) & np.isfinite(ys)
    series = [
        Series(name, list(cohort.table["record"][rows]), xs[rows], ys[rows])
        for name in names
        for rows in [shown & (group == name)]
        if name or rows.any()
    ]
    caption = f"n = {shown.sum()}"
    if shown.sum() > 2 and np.ptp(xs[shown]) > 0 and np.ptp(ys[shown]) > 0:
        caption += f", r = {np.corrcoef(xs[shown], ys[shown])[0, 1]:.2f}".replace("-", "−")
    if lacking := np.isin(group, names).sum() - shown.sum():
        caption += f"; {lacking} not measured"
    x_range, y_range = _range(xs[shown]), _range(ys[shown])
    line = _line(fit, x_range, y_range) if fit and any(fit.weights) else None
    return Scatter(columns.title(x), columns.title(y), x_range, y_range, series, caption, fit, line, verdict)


def _range(values: Array) -> Span:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = 0.07 * (high - low) or 0.1 * abs(high) or 1.0
    return low - margin, high + margin


def _line(fit: Discriminant, x_range: Span, y_range: Span) -> tuple[Span, Span]:
    """Found where the plot is a unit square, so that a line of any slope is long enough and no longer."""
    size, centre = np.ptp([x_range, y_range], axis=1), np.mean([x_range, y_range], axis=1)
    normal = fit.weights * size
    length = math.hypot(*normal)
    foot = normal / length * (fit.threshold - centre @ fit.weights) / length
    along = np.array([-normal[1], normal[0]]) / length
    start, end = (centre + size * (foot + side * along) for side in (-1, 1))
    return (start[0], end[0]), (start[1], end[1])
