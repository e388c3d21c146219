"""Evenly spaced rows of any number, reduced to a screen's width by their maxima so that no short event is lost."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.recording import Array, Progress

FACTOR = 8  # rows of one level in a row of the next
_CHUNK_ROWS = 512 * FACTOR


@dataclass(frozen=True, eq=False)
class Pooled:
    time_s: Array  # the middle of each row
    step_s: float
    rows: Array
    merged: bool  # a row is the maximum of several


@dataclass(frozen=True, eq=False)
class Pyramid:
    """NaN stands for nothing, and loses to any number. Narrow spans are read without the `levels`."""

    time_s: Array
    read: Callable[[slice], Array]  # gives (rows, columns)
    levels: tuple[Array, ...] = ()

    def built(self, progress: Progress) -> "Pyramid":
        """With its levels. This reads every row: keep it off the UI thread."""
        chunks = []
        for start in range(0, len(self.time_s), _CHUNK_ROWS):
            progress("Zooming out", start / len(self.time_s))
            chunks.append(_maxima(self.read(slice(start, start + _CHUNK_ROWS)), FACTOR))
        levels = [np.concatenate(chunks)]
        while len(levels[-1]) > FACTOR:
            levels.append(_maxima(levels[-1], FACTOR))
        return replace(self, levels=tuple(levels))

    def view(self, start_s: float, end_s: float, most_rows: int, merge: bool = True) -> Pooled | None:
        """The span and a row past each end, in about `most_rows` at the most.

        None if that needs levels that are not built, or rows merged when they may not be.
        """
        count = len(self.time_s)
        step_s = float(self.time_s[1] - self.time_s[0]) if count > 1 else 1.0
        first, stop = (int(index) for index in np.searchsorted(self.time_s, (start_s, end_s)))
        # Groups of a power of two, fixed to the rows and not to the span, do not shimmer as the span scrolls.
        size = 2 ** math.ceil(math.log2(max((end_s - start_s) / step_s / max(most_rows, 1), 1)))
        first, stop = max(first // size - 1, 0), min(stop // size + 2, -(-count // size))
        if size > 1 and not merge:
            return None
        if not self.levels and min(size * (stop - first), count) > FACTOR * (most_rows + 3):
            return None
        level = min((size.bit_length() - 1) // (FACTOR.bit_length() - 1), len(self.levels))
        group = size // FACTOR**level
        part = slice(first * group, stop * group)
        rows = _maxima(self.levels[level - 1][part] if level else self.read(part), group)
        time_s = self.time_s[0] + (np.arange(first, stop) * size + (size - 1) / 2) * step_s
        return Pooled(time_s, size * step_s, rows, size > 1)


def _maxima(rows: Array, size: int) -> Array:
    result = rows[::size].copy()
    for offset in range(1, size):
        others = rows[offset::size]
        np.fmax(result[: len(others)], others, out=result[: len(others)])
    return result
