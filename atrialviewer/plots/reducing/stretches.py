"""Stretches of time, such as those that are not valid, looked up at a cost that does not grow with their number."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from atrialviewer.analysis.results.tables import Reason, Trend
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class Stretches:
    """Sorted and not overlapping, each with a whole number that says its kind."""

    start_s: Array
    end_s: Array
    kind: Array

    def __len__(self) -> int:
        return len(self.kind)

    def within(self, start_s: float, end_s: float) -> "Stretches":
        part = slice(int(np.searchsorted(self.end_s, start_s, "right")), int(np.searchsorted(self.start_s, end_s)))
        return Stretches(self.start_s[part], self.end_s[part], self.kind[part])

    def coverage(self, edges_s: Array) -> Array:
        """The share of each interval between two edges that the stretches cover."""
        if not len(self):
            return np.zeros(len(edges_s) - 1)
        return np.clip(np.diff(np.interp(edges_s, *self._cumulative)) / np.diff(edges_s), 0, 1)

    @cached_property
    def _cumulative(self) -> tuple[Array, Array]:
        length_s = self.end_s - self.start_s
        after_s = np.cumsum(length_s)
        return np.ravel([self.start_s, self.end_s], "F"), np.ravel([after_s - length_s, after_s], "F")


def reason_text(reason: int) -> str:
    """The stored words "no atrial signal" would be plainly wrong over the P waves of a sinus rhythm."""
    return "no f-waves" if reason == Reason.NO_ATRIAL_SIGNAL else Reason(reason).text


_invalid: WeakKeyDictionary[Trend, Stretches] = WeakKeyDictionary()


def invalid_stretches(trend: Trend, start_s: float, end_s: float) -> Stretches:
    """The runs of one Reason. Each value speaks for the time nearest to it, out to the analysed start and end."""
    if trend not in _invalid:
        first = np.flatnonzero(np.diff(trend.reason.astype(np.int16), prepend=-1))
        between_s = (trend.time_s[first[1:] - 1] + trend.time_s[first[1:]]) / 2
        edges_s = np.concatenate([[start_s], between_s, [end_s]])
        runs = np.flatnonzero(~trend.valid[first])
        _invalid[trend] = Stretches(edges_s[runs], edges_s[runs + 1], trend.reason[first][runs])
    return _invalid[trend]
