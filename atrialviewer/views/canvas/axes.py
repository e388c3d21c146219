"""Where an axis has its ticks, what they say, and where their labels fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from PySide6.QtCore import QRectF

Ticks = list[tuple[float, str]]
Measure = Callable[[str], float]  # the width of a text in pixels

_TIME_STEPS_S = (
    *(0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 48, 168, 720)),
)


def linear_ticks(low: float, high: float, most: float) -> Ticks:
    """Round values, about `most` of them at the most."""
    rough = (high - low) / max(most, 1.5)
    if not 0 < rough < math.inf:
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
    return [(value, number(value)) for value in _multiples(low, high, step)]


def log_ticks(low: float, high: float, most: float) -> Ticks:
    """For an axis whose coordinate is log10 of the value."""
    for digits in ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 3, 4, 6), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        values = [digit * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for digit in digits]
        ticks = [(math.log10(value), number(value)) for value in values if low <= math.log10(value) <= high]
        if len(ticks) <= most:
            break
    return ticks


def no_ticks(low: float, high: float, most: float) -> Ticks:
    """For a plot without values, where a scale would suggest some."""
    return []


def number(value: float) -> str:
    return f"{round(value, 10) + 0.0:g}".replace("-", "−")


@dataclass(frozen=True)
class Axis:
    name: str = ""
    unit: str = ""
    ticks: Callable[[float, float, float], Ticks] = linear_ticks  # of the low end, the high end and how many fit

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.name and self.unit else self.name or self.unit

    def label_within(self, room_px: float, measure: Measure) -> str:
        """The name gives way before the unit does."""
        return self.label if measure(self.label) <= room_px else self.unit or self.label


class Label(NamedTuple):
    text: str
    left_px: float
    top_px: float
    tick_px: float


def labels_across(axis: Axis, limits: tuple[float, float], area: QRectF, line_px: int, measure: Measure) -> list[Label]:
    """Below an area: the axis' own label at the right, then those of the ticks that fit beside each other."""
    (low, high), left, width, top = limits, area.left(), area.width(), area.bottom() + 4
    name = axis.label_within(width / 5, measure)
    own = Label(name, left + width - measure(name), top, left + width)
    widest = max((measure(text) for _, text in axis.ticks(low, high, 3)), default=line_px)
    for pitch in (
        widest + min(1.6 * widest, 2.4 * line_px),
        widest + 12,
        widest / 2 + 6,
    ):  # one number alone gives no scale
        labels, free_from = [own], 0.0
        for value, text in axis.ticks(low, high, width / pitch):
            x, half = round(left + (value - low) / (high - low) * width), measure(text) / 2
            if free_from <= x - half and x + half <= own.left_px + (-6 if name else 6):
                labels.append(Label(text, x - half, top, x))
                free_from = x + half + (10 if name else 6)
        if len(labels) > 2:
            break
    return labels


def labels_up(axis: Axis, limits: tuple[float, float], area: QRectF, line_px: int, measure: Measure) -> list[Label]:
    """Left of an area: the labels of the ticks that fit above each other."""
    (low, high), bottom, height = limits, area.bottom(), area.height()
    for pitch in (max(1.6 * line_px, height / 10), 0.9 * line_px, 0.45 * line_px):
        labels, free_to = [], math.inf
        for value, text in sorted(axis.ticks(low, high, height / pitch)):
            y = round(bottom - (value - low) / (high - low) * height)
            top = min(max(y - line_px / 2, area.top() - 4), bottom + 4 - line_px)
            if top + 0.85 * line_px <= free_to:
                labels.append(Label(text, area.left() - 6 - measure(text), top, y))
                free_to = top
        if len(labels) > 1:
            break
    return labels


def time_axis(start_s: float, end_s: float, clock_start: datetime | None = None) -> Axis:
    """Time in the unit that suits the span; the time of day if `clock_start` is given."""
    offset_s = 0.0
    if clock_start:
        offset_s = (clock_start - clock_start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    if end_s - start_s > 3 * 3600:
        unit = "h:min"
    elif clock_start or end_s > 3600:
        unit = "h:min:s"
    else:
        unit = "min:s" if end_s > 120 else "s"

    def ticks(low: float, high: float, most: float) -> Ticks:
        step = next((step for step in _TIME_STEPS_S if step * max(most, 2) >= high - low), _TIME_STEPS_S[-1])
        decimals = 0 if step >= 1 else 1 if step >= 0.1 else 2
        return [
            (value - offset_s, _time_text(value, unit, decimals, clock_start is not None))
            for value in _multiples(low + offset_s, high + offset_s, step)
        ]

    return Axis("Clock" if clock_start else "Time", unit, ticks)


def _time_text(time_s: float, unit: str, decimals: int, clock: bool) -> str:
    if unit == "s":
        return f"{time_s:.{decimals}f}"
    minutes, seconds = divmod(round(time_s, decimals), 60)
    seconds_text = f"{seconds:0{3 + decimals if decimals else 2}.{decimals}f}"
    if unit == "min:s":
        return f"{minutes:.0f}:{seconds_text}"
    hours, minutes = divmod(int(minutes), 60)
    if clock and unit == "h:min" and hours % 24 == minutes == 0:  # or a week's ticks would all read 00:00
        return f"day {hours // 24 + 1}"
    text = f"{hours % 24:02d}:{minutes:02d}" if clock else f"{hours}:{minutes:02d}"
    return text if unit == "h:min" else f"{text}:{seconds_text}"


def _multiples(low: float, high: float, step: float) -> list[float]:
    return [index * step for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
