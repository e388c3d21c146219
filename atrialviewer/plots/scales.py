"""How values become places and colours."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

import numpy as np

from atrialviewer.plots.ticks import Ticks, linear_ticks, log_ticks, time_ticks
from atrialviewer.recording import Array, Span

_TINY = 1e-12  # stands in for zero under a logarithm
_HOUR_S = 3600
_RANGE_DB = 30
_MOST_LEVELS = 6  # so that a colour bar has the same numbers on a page as on screen


@dataclass(frozen=True)
class Axis:
    name: str = ""
    unit: str = ""
    limits: Span = (0.0, 1.0)
    scale: Literal["linear", "log", "time", "names", "none"] = "linear"  # none: ticks would suggest values
    names: tuple[str, ...] = ()  # of the places 0, 1, 2 and so on
    clock_start: datetime | None = None  # time is told as the time of day
    symbol: str = ""  # stands for the label where there is little room; or else the unit does

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.name and self.unit else self.name or self.unit

    @property
    def short_label(self) -> str:
        return self.symbol or self.unit or self.name

    def place(self, values: Any) -> Any:
        """The coordinate in which the axis is even."""
        return np.log10(np.maximum(values, _TINY)) if self.scale == "log" else values

    def value(self, place: float) -> float:
        return float(10**place if self.scale == "log" else place)

    @cached_property
    def ends(self) -> Span:
        """The places of the limits."""
        return float(self.place(self.limits[0])), float(self.place(self.limits[1]))

    def edges(self, middles: Array) -> Span:
        """The places where a row of evenly placed cells starts and ends."""
        places = self.place(middles)
        half = (places[1] - places[0]) / 2
        return places[0] - half, places[-1] + half

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        """Between two places, about `most` at the most."""
        match self.scale:
            case "linear":
                return linear_ticks(low, high, most)
            case "log":
                return log_ticks(low, high, most)
            case "time":
                return time_ticks(low, high, most, self.unit, self.clock_start)
        return [(float(place), name) for place, name in enumerate(self.names) if low <= place <= high]


def time_axis(start_s: float, end_s: float, clock_start: datetime | None = None) -> Axis:
    """Seconds, told in the unit that suits the span."""
    if end_s - start_s > (1 if clock_start else 3) * _HOUR_S:
        unit = "h:min"
    elif clock_start or end_s > _HOUR_S:
        unit = "h:min:s"
    else:
        unit = "min:s" if end_s > 120 else "s"
    return Axis("Clock" if clock_start else "Time", unit, (start_s, end_s), "time", clock_start=clock_start)


@dataclass(frozen=True)
class ColourScale:
    name: str
    unit: str
    levels: Span  # of the first and the last colour; in dB re 1 unit if `decibels`
    decibels: bool = False
    signed: bool = False  # negative values have colours of their own, as deep as their size
    lift: float = 1.0  # colour follows this power of the value: under 1, faint things show
    is_power: bool = True  # or a magnitude, which has twice the decibels

    @property
    def label(self) -> str:
        unit = f"dB re 1 {self.unit}" if self.decibels else self.unit
        return f"{self.name} ({unit})"

    @property
    def short_label(self) -> str:
        return "dB" if self.decibels else self.unit

    @property
    def _db_a_decade(self) -> int:
        return 10 if self.is_power else 20

    def in_decibels(self, decibels: bool) -> "ColourScale":
        """Or out of them, with the same top."""
        if decibels == self.decibels:
            return self
        top = self.levels[1]
        if decibels:
            top_db = self._db_a_decade * math.log10(top)
            return replace(self, decibels=True, lift=1, levels=(top_db - _RANGE_DB, top_db))
        return replace(self, decibels=False, levels=(0, 10 ** (top / self._db_a_decade)))

    def shares(self, values: Array) -> Array:
        """Places in the colour map, from 0 to 1. If it is signed, nothing lies at 0.5."""
        sizes = np.abs(values) if self.signed else values
        if self.decibels:
            sizes = self._db_a_decade * np.log10(np.maximum(sizes, _TINY))
        depths = self._depths(sizes)
        return 0.5 + 0.5 * np.copysign(depths, values) if self.signed else depths

    def ticks(self, most: float = _MOST_LEVELS) -> Ticks:
        """From 0 at the lower level to 1 at the upper."""
        levels = linear_ticks(*self.levels, min(most, _MOST_LEVELS))
        return [(float(self._depths(level)), text) for level, text in levels]

    def _depths(self, sizes: Any) -> Any:
        low, high = self.levels
        depths = np.minimum(np.fmax((sizes - low) / (high - low), 0), 1)  # NaN becomes 0
        return depths if self.lift == 1 else depths**self.lift


def padded(*values: Array | list[float], least: float = 0.0, margin: float = 0.1) -> Span:
    """Limits that hold all the finite values with a margin, and are at least `least` apart."""
    pooled = np.concatenate([np.ravel(each) for each in values])
    pooled = pooled[np.isfinite(pooled)]
    low, high = (float(pooled.min()), float(pooled.max())) if len(pooled) else (0.0, 1.0)
    middle = (low + high) / 2
    half = max((high - low) * (0.5 + margin), least / 2) or 0.5
    return middle - half, middle + half


def in_steps(limits: Span, step: float) -> Span:
    """Widened to whole steps, so that an axis holds still while time scrolls."""
    return step * math.floor(limits[0] / step), step * math.ceil(limits[1] / step)


def typical_peak(values: Array, percentile: float = 99.5) -> float:
    """The size that all but a few values stay under, so that an artefact does not set a scale."""
    finite = np.abs(values[np.isfinite(values)])
    return float(np.percentile(finite, percentile)) if finite.size else 0.0
