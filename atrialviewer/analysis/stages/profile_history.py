"""The two-pass profile of every frame of a long recording. One in eight is kept, and the rest computed on request."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from atrialviewer.analysis.running.frames import Section
from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.recording import Array

_GROUP = 8  # frames, of which one is kept: less than the profile remembers
_QUICK_SECTIONS = 4  # so many are computed between two frames of the window


def outline_rows(trust: Array) -> Array:
    """The most trusted of each group of a section's frames."""
    groups = np.pad(trust, (0, -len(trust) % _GROUP)).reshape(-1, _GROUP)
    return _GROUP * np.arange(len(groups)) + groups.argmax(axis=1)


class ProfileHistory(LongArray):
    """(frames, bins). `outlines` has each section's profiles at its `outline_rows`, and `compute` gives them all."""

    def __init__(
        self, sections: list[Section], trust: Array, outlines: list[Array], compute: Callable[[Section], Array]
    ) -> None:
        edges = [0, *(section.own.stop for section in sections)]
        super().__init__(edges, lru_cache(_QUICK_SECTIONS + 1)(lambda index: compute(sections[index])), outlines[0])
        self._outline = LongArray.joined(outlines)
        self._outline_rows = np.concatenate([each.own.start + outline_rows(trust[each.own]) for each in sections])
        self._group_starts = np.concatenate([np.arange(each.own.start, each.own.stop, _GROUP) for each in sections])

    def at_hand(self, rows: Array) -> Array:
        is_quick = len(np.unique(np.searchsorted(self._edges, rows, "right"))) <= _QUICK_SECTIONS
        return rows if is_quick else self._outline_rows[self._group_of(rows)]

    def _scattered(self, rows: Array) -> Array:
        groups = self._group_of(rows)
        return self._outline[groups] if (self._outline_rows[groups] == rows).all() else super()._scattered(rows)

    def _group_of(self, rows: Array) -> Array:
        return self._group_starts.searchsorted(rows, "right") - 1
