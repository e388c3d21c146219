"""Where the labels of an axis fit."""

import math
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QRectF

from atrialviewer.plots.scales import Axis

Measure = Callable[[str], float]  # the width of a text in pixels


class Label(NamedTuple):
    text: str
    left_px: float
    top_px: float
    tick_px: float


def name_within(axis: Axis, room_px: float, measure: Measure) -> str:
    return axis.label if measure(axis.label) <= room_px else axis.short_label


def labels_across(axis: Axis, area: QRectF, line_px: int, measure: Measure, named: bool = True) -> list[Label]:
    """Below an area: the axis' own label at the right, then those of the ticks that fit beside each other."""
    (low, high), left, width, top = axis.ends, area.left(), area.width(), area.bottom() + 4
    name = name_within(axis, width / 5, measure) if named else ""
    own = Label(name, left + width - measure(name), top, left + width)
    free_to, gap_px = (own.left_px - 6, 10) if name else (own.left_px + 6, 6)
    is_plain = axis.scale == "linear" or axis.unit == "s"
    trial = axis.ticks(low, high, width / (2 * line_px) if is_plain else 3)  # close numbers need decimals
    widest = max((measure(text) for _, text in trial), default=line_px)
    roomy = widest + min(1.6 * widest, 2.4 * line_px)
    for pitch in (roomy, widest + 12, widest / 2 + 6):
        labels, free_from = [own], 0.0
        for place, text in axis.ticks(low, high, width / pitch):
            x, half = round(left + (place - low) / (high - low) * width), measure(text) / 2
            if free_from <= x - half and x + half <= free_to:
                labels.append(Label(text, x - half, top, x))
                free_from = x + half + gap_px
        if len(labels) > 2:  # one number alone gives no scale
            break
    return labels


def labels_up(axis: Axis, area: QRectF, line_px: int, measure: Measure) -> list[Label]:
    """Left of an area: the labels of the ticks that fit above each other."""
    (low, high), bottom, height = axis.ends, area.bottom(), area.height()
    for pitch in (max(1.6 * line_px, height / 10), 0.9 * line_px, 0.45 * line_px):
        labels, free_to = [], math.inf
        for place, text in sorted(axis.ticks(low, high, height / pitch)):
            y = round(bottom - (place - low) / (high - low) * height)
            top = min(max(y - line_px / 2, area.top() - 4), bottom + 4 - line_px)
            if top + 0.85 * line_px <= free_to:
                labels.append(Label(text, area.left() - 6 - measure(text), top, y))
                free_to = top
        if len(labels) > 1:
            break
    return labels
