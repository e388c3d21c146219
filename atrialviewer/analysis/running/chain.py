"""A chain of stages. Each declares what it reads; its cache key and its progress follow from that."""

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Generic, TypeVar

from atrialviewer.analysis.running import threads
from atrialviewer.analysis.running.cache import StageCache
from atrialviewer.analysis.running.frames import Section
from atrialviewer.analysis.running.gathering import Columns, Gathering, rows_of
from atrialviewer.analysis.running.sharing import Call, shared
from atrialviewer.recording import Progress, Recording, Span

Item = TypeVar("Item")
T = TypeVar("T")
P = TypeVar("P")
E = TypeVar("E")
_PARTS_KEPT = 20_000


@dataclass(frozen=True)
class Stage:
    """`function` is called with a `Step`, and then the results of `after` in that order."""

    name: str
    function: Callable[..., Any]
    after: tuple[str, ...] = ()  # earlier stages
    parameters: tuple[str, ...] = ()  # keys, or whole groups
    edits: tuple[str, ...] = ()
    view: str = ""  # where its effect is seen best


@dataclass(frozen=True)
class Request(Generic[P, E]):
    """One run of a chain."""

    recording: Recording
    parameters: P
    edits: E
    span_s: Span
    cache: StageCache
    progress: Progress

    @property
    def is_whole(self) -> bool:
        return self.span_s == (0, self.recording.duration_s)


class Step(Generic[P, E]):
    """What one stage may see of a request. To read a parameter or an edit that it did not declare is an error."""

    def __init__(self, stage: Stage, request: Request[P, E]) -> None:
        self.recording, self.span_s, self.is_whole = request.recording, request.span_s, request.is_whole
        self.parameters: P = _only(request.parameters, stage.parameters, stage.name)
        self.edits: E = _only(request.edits, stage.edits, stage.name)
        self._name, self._cache, self._progress = stage.name, request.cache, request.progress
        self._settings = _values(request.parameters, stage.parameters)

    def part(
        self, slot: Hashable, given: Hashable, compute: Callable[[], T], move: Callable[[T], T] | None = None
    ) -> T:
        """A piece of the stage's work, kept while the stage's parameters and what it is `given` stay the same.

        So a stage that reruns after an edit computes only the pieces that the edit reaches. `move` copies the piece
        into the stage's result, and gives an equal one that lives there.
        """
        name, key = f"{self._name} part", (self._settings, given)
        piece = self._cache.get(name, slot, key, compute, keep=_PARTS_KEPT)
        if move:
            piece = move(piece)
            if self.is_whole:  # a view would keep the result for a mere span alive
                self._cache.put(name, slot, key, piece, keep=_PARTS_KEPT)
        return piece

    def by_section(
        self, sections: list[Section], given: Callable[[Section], Hashable], compute: Callable[[Section, Call], Columns]
    ) -> Columns:
        """Arrays over all frames, with each section a `part`."""
        gathering = Gathering[Columns](sections[-1].stop)

        def gather(section: Section, call: Call) -> None:
            self.part(
                (self.is_whole, section.index),
                (section, given(section)),
                lambda: rows_of(compute(section, call), section.kept),
                lambda part: gathering.take(part, section.own.start),
            )

        self.share(gather, sections)
        return gathering.whole

    def map(self, function: Callable[[Item], T], items: Sequence[Item]) -> list[T]:
        """In a thread for each core, which suits work on large arrays."""
        return threads.in_threads(function, items, self._report, threads.count())

    def share(self, function: Callable[[Item, Call], T], items: Sequence[Item]) -> list[T]:
        """With worker processes if the items are many, which suits work in small steps."""
        return shared(function, items, self._report)

    def _report(self, fraction: float) -> None:
        self._progress(self._name, fraction)


def run(stages: Sequence[Stage], request: Request[Any, Any], wanted: Collection[str] | None = None) -> dict[str, Any]:
    """The results of the `wanted` stages, or of all, by name. One is computed only if what it reads has changed."""
    keys: dict[str, Hashable] = {}
    upstream: dict[str, dict[str, Hashable]] = {}  # flat: nested keys would be compared once for every path
    for stage in stages:
        settings = _values(request.parameters, stage.parameters), _values(request.edits, stage.edits)
        earlier = {name: each for before in stage.after for name, each in upstream[before].items()}
        upstream[stage.name] = earlier | {stage.name: settings}
        keys[stage.name] = request.span_s, tuple(upstream[stage.name].values())
        # Before any is computed, or the old results would hold every part that the new ones replace.
        request.cache.drop_unless(stage.name, request.is_whole, keys[stage.name])
    results: dict[str, Any] = {}
    for index, stage in enumerate(stages):
        results[stage.name] = _result(stage, request, keys[stage.name], [results[name] for name in stage.after])
        if wanted is not None:
            needed = {*wanted, *(name for later in stages[index + 1 :] for name in later.after)}
            results = {name: result for name, result in results.items() if name in needed}
    return results


def readers(stages: Sequence[Stage], key: str) -> Iterator[Stage]:
    """The stages that declare a parameter, by itself or with its group."""
    return (stage for stage in stages if {key, key.partition(".")[0]} & set(stage.parameters))


def _result(stage: Stage, request: Request[Any, Any], key: Hashable, inputs: list[Any]) -> Any:
    def compute() -> Any:
        request.progress(stage.name, 0)
        return stage.function(Step(stage, request), *inputs)

    # The results for a part of the recording do not displace those for the whole.
    return request.cache.get(stage.name, request.is_whole, key, compute)


def _values(source: object, paths: Sequence[str]) -> tuple[Hashable, ...]:
    return tuple(reduce(getattr, path.split("."), source) for path in paths)


def _only(source: object, paths: Sequence[str], reader: str) -> Any:
    """A stand-in that has the attributes on the dotted `paths`, and no others."""
    visible = {}
    for name in {path.partition(".")[0] for path in paths}:
        below = [path.partition(".")[2] for path in paths if path.startswith(f"{name}.")]
        value = getattr(source, name)
        visible[name] = value if name in paths else _only(value, below, reader)
    return _Declared(reader, visible)


class _Declared:
    def __init__(self, reader: str, visible: dict[str, object]) -> None:
        self.__dict__.update(visible, _reader=reader)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Declared, (self._reader, vars(self))

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"The stage {self._reader!r} reads {name}, which its row in the table does not declare.")
