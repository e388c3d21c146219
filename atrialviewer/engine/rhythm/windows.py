"""Statistics of irregularly spaced values, such as one for each beat, over many windows at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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
        running = np.zeros((len(values) + 1, *values.shape[1:]))
        np.cumsum(values, axis=0, out=running[1:])
        return running[self.stop] - running[self.first]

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
    ordered, last = np.sort(rows, axis=1), np.maximum(np.isfinite(rows).sum(axis=1) - 1, 0)
    below, fraction = np.divmod(np.outer(shares, last), 1)
    row, below = np.arange(len(rows)), below.astype(int)
    return (1 - fraction) * ordered[row, below] + fraction * ordered[row, np.minimum(below + 1, last)]


def row_means(rows: Array) -> Array:
    known = np.isfinite(rows)
    return ratio(np.where(known, rows, 0).sum(axis=1), known.sum(axis=1))


def ratio(above: Array, below: Array) -> Array:
    """Not available where there is nothing to divide by."""
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, np.nan), where=below > 0)
