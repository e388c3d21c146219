"""The state of the window that pairs two batches, or two groups of one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from atrialviewer.cohort.columns import is_own
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.cohort import path_to_open
from atrialviewer.recording import Progress

if TYPE_CHECKING:
    from atrialviewer.cohort.pairs import Pairs
    from atrialviewer.cohort.study import Cohort

Sides = Callable[[], tuple["Cohort", "Cohort"]]  # for a worker thread


@dataclass(frozen=True, eq=False)
class Pairing:
    before: "Cohort"
    after: "Cohort"
    keys: list[str]  # the columns that could name the pairs
    by: str
    pairs: "Pairs | str"  # a text says why there are none
    description: str


class PairsModel(QObject):
    changed = Signal()
    said = Signal(str)

    def __init__(self, sides: Sides, parent: QObject) -> None:
        super().__init__(parent)
        self.pairing: Pairing | None = None
        self._sides = cache(sides)
        self._job = Job(self)
        self._job.finished.connect(self._take)
        self._job.failed.connect(self._fail)

    def pair_by(self, by: str = "") -> None:
        """Without a column, by the one that gives most pairs."""
        sides = self._sides

        def work(_: Progress) -> Pairing:
            before, after = sides()
            keys = ["record", *(name for name in before.table if name in after.table and not is_own(name))]
            tried = {key: _pairs(before, after, key) for key in ([by] if by else keys)}
            best = max(tried, key=lambda key: 0 if isinstance(pairs := tried[key], str) else len(pairs.before))
            description = f"Before: {before.description}\nAfter: {after.description}"
            return Pairing(before, after, keys, best, tried[best], description)

        self._job.start(work)

    def path_to_open(self, pair: str, side: str) -> Path:
        assert self.pairing
        return path_to_open(getattr(self.pairing, side), getattr(self.pairing.pairs, side).loc[pair, "record"])

    def _take(self, pairing: Pairing) -> None:
        self.pairing = pairing
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.said.emit(str(error))


def _pairs(before: "Cohort", after: "Cohort", by: str) -> "Pairs | str":
    try:
        pairs = before.compare(after, by)
    except ValueError as error:
        return str(error)
    _ = pairs.differences  # computed here, off the UI thread
    return pairs
