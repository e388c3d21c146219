"""One run of the chain: what was asked for, and the means that its stages share."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.running.cache import StageCache
from atrialviewer.analysis.running.threads import in_threads
from atrialviewer.recording import Progress, Recording, Span

Item = TypeVar("Item")
T = TypeVar("T")
_PARTS_KEPT = 5000


@dataclass(frozen=True)
class Request:
    recording: Recording
    parameters: Parameters
    edits: Edits
    span_s: Span
    cache: StageCache
    progress: Progress

    def cached(self, stage: str, key: Hashable, compute: Callable[[], T], part: int = 0) -> T:
        """A stage's result for the span, or for one part of it. A partial span does not displace the whole."""
        return self.cache.get(stage, (self.is_whole, part), key, compute, keep=_PARTS_KEPT)

    def map(self, stage: str, function: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
        return in_threads(function, items, lambda fraction: self.progress(stage, fraction))

    @property
    def is_whole(self) -> bool:
        return self.span_s == (0, self.recording.duration_s)

    @property
    def lead_index(self) -> int:
        """Of the lead that the parameters name, in any letter case if that is unambiguous."""
        name, leads = self.parameters.lead, self.recording.leads
        matches = [index for index, lead in enumerate(leads) if lead.lower() == name.lower()]
        if name not in leads and len(matches) != 1:
            raise ValueError(f"{self.recording.name} has no lead {name}. Choose auto or one of {', '.join(leads)}.")
        return leads.index(name) if name in leads else matches[0]
