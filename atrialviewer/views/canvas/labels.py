"""Where the labels of an axis fit."""

from collections.abc import Callable
from itertools import pairwise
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
        labels = []
        for place, text in axis.ticks(low, high, width / pitch):
            x, half = round(left + (place - low) / (high - low) * width), measure(text) / 2
            if half <= x <= free_to - half:
                labels.append(Label(text, x - half, top, x))
        labels = [own, *_apart(labels, axis, lambda a, b: a.left_px + measure(a.text) + gap_px <= b.left_px)]
        if len(labels) > 2:  # one number alone gives no scale
            break
    return labels


def labels_up(axis: Axis, area: QRectF, line_px: int, measure: Measure) -> list[Label]:
    """Left of an area: the labels of the ticks that fit above each other."""
    (low, high), bottom, height = axis.ends, area.bottom(), area.height()
    for pitch in (max(1.6 * line_px, height / 10), 0.9 * line_px, 0.45 * line_px):
        labels = []
        for place, text in sorted(axis.ticks(low, high, height / pitch)):
            y = round(bottom - (place - low) / (high - low) * height)
            top = min(max(y - line_px / 2, area.top() - 4), bottom + 4 - line_px)
            labels.append(Label(text, area.left() - 6 - measure(text), top, y))
        labels = _apart(labels, axis, lambda lower, upper: upper.top_px + 0.85 * line_px <= lower.top_px)
        if len(labels) > 1:
            break
    return labels


def _apart(labels: list[Label], axis: Axis, are_clear: Callable[[Label, Label], bool]) -> list[Label]:
    """Those that keep clear of each other. An even axis is thinned evenly, or it would seem to change its scale."""
    if axis.scale in ("linear", "time"):
        thinned = (labels[::stride] for stride in range(1, len(labels) + 1))
        return next((each for each in thinned if all(are_clear(*pair) for pair in pairwise(each))), [])
    kept = labels[:1]
    for label in labels[1:]:
        if are_clear(kept[-1], label):
            kept.append(label)
    return kept
