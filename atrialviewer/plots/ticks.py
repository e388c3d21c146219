"""Where an axis has its ticks, and what they say."""

import math
from datetime import datetime
from functools import lru_cache

from atrialviewer.analysis.results.holter import DAY_S, HOUR_S, since_midnight_s

Ticks = list[tuple[float, str]]

_MOST_DECIMALS = 4
_ELAPSED_DECIMALS = {"s": 1, "min": 2, "h": 4}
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
    decimals = -math.floor(math.log10(step) + 1e-9)
    return [(value, _with_decimals(value, decimals)) for value in _multiples(low, high, step)]


@lru_cache(32)
def log_ticks(low: float, high: float, most: float) -> Ticks:
    """For an axis whose coordinate is log10 of the value."""
    for digits in ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 3, 4, 6), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        values = [digit * 10.0**power for power in range(math.floor(low), math.ceil(high) + 1) for digit in digits]
        ticks = [(math.log10(value), number(value)) for value in values if low <= math.log10(value) <= high]
        if len(ticks) <= most:
            break
    return ticks


def _with_decimals(value: float, decimals: int) -> str:
    """All of an axis have as many, so that it runs 2.8, 3.0, 3.2."""
    return f"{value:.{decimals}f}".replace("-", "−") if value and 0 < decimals <= _MOST_DECIMALS else number(value)


def number(value: float) -> str:
    return f"{round(value, 10) + 0.0:g}".replace("-", "−")


@lru_cache(32)  # stacked plots ask for the same ones in every frame
def time_ticks(low_s: float, high_s: float, most: float, unit: str, clock_start: datetime | None) -> Ticks:
    """The time of day if `clock_start` is given."""
    offset_s = since_midnight_s(clock_start)
    wide_enough = (step for step in _TIME_STEPS_S if step * max(most, 2) >= high_s - low_s)
    step_s = next(wide_enough, _TIME_STEPS_S[-1])
    decimals = 0 if step_s >= 1 else 1 if step_s >= 0.1 else 2
    return [
        (value - offset_s, _time_text(value, unit, decimals, clock_start is not None))
        for value in _multiples(low_s + offset_s, high_s + offset_s, step_s)
    ]


def moment_text(time_s: float, clock_start: datetime | None, duration_s: float, decimals: int = 0) -> str:
    """The time of day if `clock_start` is given, else the time from the start, as [h:]min:s."""
    time_s = round(time_s + since_midnight_s(clock_start), decimals)
    has_hours = clock_start or max(duration_s, time_s) > HOUR_S  # or 20:34 could be taken for either
    day = f"day {time_s // DAY_S + 1:.0f}, " if clock_start and duration_s > DAY_S else ""
    return day + _time_text(time_s, "h:min:s" if has_hours else "min:s", decimals, clock_start is not None)


def elapsed_unit(length_s: float) -> tuple[str, float]:
    """A journal wants plain numbers, where the window has 1:30."""
    if length_s <= 600:
        return "s", 1
    return ("min", 60) if length_s <= 4 * 3600 else ("h", 3600)


def elapsed_text(time_s: float, length_s: float) -> str:
    """A moment in the unit of a figure's axis of that length, to about a second."""
    unit, unit_s = elapsed_unit(length_s)
    return f"{round(time_s / unit_s, _ELAPSED_DECIMALS[unit]):.9g} {unit}"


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
