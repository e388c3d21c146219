"""Statistics of irregularly spaced values, such as one for each beat, over many windows at once."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class Windows:
    """Window i holds the values from `first[i]` to `stop[i]`."""

    first: Array
    stop: Array

    @classmethod
    def over(cls, time_s: Array, spans_s: Array) -> "Windows":
        """`time_s` is sorted, and `spans_s` is (windows, 2)."""
        return cls(*np.searchsorted(time_s, spans_s.T))

    @property
    def count(self) -> Array:
        return self.stop - self.first

    def sums(self, values: Array) -> Array:
        width = math.prod(values.shape[1:])
        running = np.zeros((len(values) + 1, width))
        _accumulate(packed(values, float).reshape(len(values), width), running)
        return (running[self.stop] - running[self.first]).reshape(len(self.first), *values.shape[1:])

    def means(self, values: Array) -> Array:
        """Of the values that are not NaN."""
        known = np.isfinite(values)
        return ratio(self.sums(np.where(known, values, 0)), self.sums(known))

    def rows(self, values: Array) -> Array:
        """(windows, the most values in one), filled up with NaN."""
        return np.append(values, np.nan)[self._index]

    @cached_property
    def _index(self) -> Array:
        index = self.first[:, None] + np.arange(self.count.max(initial=1))
        return np.where(index < self.stop[:, None], index, -1)


def quantiles(rows: Array, *shares: float) -> Array:
    """(shares, rows), leaving out NaN. This is `np.nanquantile`, which is far slower on many short rows."""
    if not rows.shape[1]:
        return np.full((len(shares), len(rows)), np.nan)
    found = np.empty((len(shares), len(rows)))
    _read_off(packed(np.sort(rows, axis=1), float), np.array(shares, float), found)
    return found


def row_means(rows: Array) -> Array:
    known = np.isfinite(rows)
    return ratio(np.where(known, rows, 0).sum(axis=1), counts(known))


def counts(flags: Array) -> Array:
    """In each row. A sum of flags widens each to eight bytes first."""
    return flags.view(np.uint8).sum(axis=1, dtype=np.uint16 if flags.shape[1] < 2**16 else int)


def ratio(above: Array, below: Array) -> Array:
    """Not available where there is nothing to divide by."""
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, np.nan), where=below > 0)


@compiled
def _accumulate(values: Array, running: Array) -> None:
    for row in range(len(values)):
        for column in range(values.shape[1]):
            running[row + 1, column] = running[row, column] + values[row, column]


@compiled
def _read_off(ordered: Array, shares: Array, found: Array) -> None:
    for row in range(len(ordered)):
        known = 0
        for column in range(ordered.shape[1]):
            known += np.isfinite(ordered[row, column])
        last = max(known - 1, 0)
        for index, share in enumerate(shares):
            below = int(share * last)
            fraction = share * last - below
            found[index, row] = (1 - fraction) * ordered[row, below] + fraction * ordered[row, min(below + 1, last)]
