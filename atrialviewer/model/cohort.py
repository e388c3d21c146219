"""The state of the Cohort window. Its work runs in jobs, which also keeps pandas off the UI thread's imports."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.cohort import columns
from atrialviewer.cohort.remarks import remarks
from atrialviewer.export.figures.figure_style import FigureStyle
from atrialviewer.model.background.jobs import Job
from atrialviewer.recording import Progress, ReadError

if TYPE_CHECKING:
    from pandas import DataFrame

    from atrialviewer.cohort.anova import Anova
    from atrialviewer.cohort.study import Cohort, Scatter


@dataclass(frozen=True)
class Choice:
    x: str = "frequency_hz"
    y: str = "snr"
    by: str = ""
    groups: tuple[str, str] | None = None  # None shows them all
    filter: str = ""
    all_features: bool = False  # rank every atrial feature, not only the five adaptive ones


@dataclass(frozen=True, eq=False)
class Options:
    cohort: "Cohort"
    features: list[str]
    groupings: dict[str, list[str]]
    description: str  # of its parameters
    remarks: tuple[str, ...]
    outcomes: tuple[Path, ...]  # that are joined


@dataclass(frozen=True, eq=False)
class Comparison:
    """All that follows at once from a choice. A text stands for a result that cannot be had, and says why."""

    choice: Choice
    shown: "Cohort"
    scatter: "Scatter | str"
    anovas: "dict[str, Anova | str]"  # by the feature's title


class CohortModel(QObject):
    cohort_changed = Signal()
    choice_changed = Signal()
    comparison_changed = Signal()
    ranking_changed = Signal()
    said = Signal(str, bool)  # a sentence for the user, and whether it is a warning

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.options: Options | None = None
        self.choice = Choice()
        self.comparison: Comparison | None = None
        self.ranking: DataFrame | str = ""
        self.loader, self._comparer, self._ranker, self._saver = (Job(self) for _ in range(4))
        self.loader.finished.connect(self._take_options)
        self._comparer.finished.connect(self._take_comparison)
        self._ranker.finished.connect(self._take_ranking)
        self._ranker.failed.connect(self._lack_ranking)
        self._saver.finished.connect(self._report_saved)
        for job in (self.loader, self._comparer, self._saver):
            job.failed.connect(self._report_failure)

    def open(self, path: Path) -> None:
        def load(_: Progress) -> "Cohort":
            from atrialviewer.cohort.study import Cohort

            return Cohort.load(path)

        self._load(load)

    def join(self, path: Path) -> None:
        if options := self.options:
            self._load(lambda _: options.cohort.join(path), (*options.outcomes, path))

    def run_batch(self, inputs: Sequence[str], out: Path, parameters: Parameters, read: Mapping[str, Any]) -> None:
        def run(progress: Progress) -> "Cohort":
            from atrialviewer.cohort.batch import batch

            def count(done: int, total: int) -> None:
                progress(f"Analysed {done} of {total} recordings", done / total)

            return batch(inputs, out, parameters, progress=count, **read)

        self._load(run)

    def stop(self) -> None:
        if self.loader.busy:
            self.loader.cancel()
            self.said.emit("Stopped. To resume a batch, start it again with the same results folder.", False)

    def choose(self, **changes: Any) -> None:
        if "by" in changes:
            changes.setdefault("groups", None)
        before, self.choice = self.choice, replace(self.choice, **changes)
        if self.choice != before:
            self.choice_changed.emit()
            self._compare()
            if replace(self.choice, x=before.x, y=before.y) != before:
                self._rank()

    def path_to_open(self, record: str) -> Path:
        assert self.options
        return path_to_open(self.options.cohort, record)

    def with_batch(self, path: Path) -> Callable[[], tuple["Cohort", "Cohort"]]:
        """The rows that are shown, and another batch with the same outcomes joined. For a worker thread."""
        assert self.comparison and self.options
        shown, outcomes = self.comparison.shown, self.options.outcomes

        def sides() -> tuple["Cohort", "Cohort"]:
            other = shown.load(path)
            for joined in outcomes:
                with suppress(ReadError, ValueError):  # they may name none of its recordings
                    other = other.join(joined)
            return shown, other

        return sides

    @property
    def two_groups(self) -> tuple[str, ...]:
        """Those that are being compared, or none."""
        names = self.choice.groups or (self.options.groupings.get(self.choice.by, []) if self.options else [])
        return tuple(names) if len(names) == 2 and not columns.is_own(self.choice.by) else ()

    def of_groups(self, groups: Sequence[str]) -> Callable[[], tuple["Cohort", "Cohort"]]:
        assert self.comparison
        shown, by = self.comparison.shown, self.choice.by

        def sides() -> tuple["Cohort", "Cohort"]:
            from atrialviewer.cohort.study import labels

            before, after = (shown.select(labels(shown, by) == group) for group in groups)
            return before, after

        return sides

    def drawing(self) -> Callable[[FigureStyle], Any]:
        """The plot as it is now, as a function from a style to a figure that another thread may call."""
        scatter = self.comparison and self.comparison.scatter

        def draw(style: FigureStyle) -> Any:
            if not scatter or isinstance(scatter, str):
                raise ValueError("There is no plot to save. Choose two features that some recordings have.")
            return scatter.figure(style=style)

        return draw

    def save_figure(self, style: FigureStyle, path: Path) -> None:
        draw = self.drawing()

        def save(_: Progress) -> Path:
            draw(style).savefig(path)
            return path

        self._saver.start(save)

    def _load(self, make: Callable[[Progress], "Cohort"], outcomes: tuple[Path, ...] = ()) -> None:
        def load(progress: Progress) -> Options:
            from atrialviewer.cohort import choices

            cohort = make(progress)
            said = cohort.description, tuple(remarks(cohort.table, cohort.parameters))
            return Options(cohort, choices.features(cohort), choices.groupings(cohort), *said, outcomes)

        self.loader.start(load)

    def _take_options(self, options: Options) -> None:
        earlier, self.options = self.options, options
        joined = earlier is not None and earlier.cohort.folder == options.cohort.folder
        new = [name for name in options.groupings if not (earlier and name in earlier.cohort.table)]
        kept = [self.choice.by] if self.choice.by in options.groupings else []
        by = next(iter([name for name in new if name not in columns.CATEGORIES] + kept), "")
        x, y = (
            next((name for name in (wanted, usual, *options.features) if name in options.features), usual)
            for wanted, usual in ((self.choice.x, Choice.x), (self.choice.y, Choice.y))
        )
        self.choice = replace(self.choice, x=x, y=y, by=by, groups=None, filter=self.choice.filter if joined else "")
        self.cohort_changed.emit()
        self.choice_changed.emit()
        notes = list(options.cohort.warnings)
        if failed := (options.cohort.table["error"] != "").sum():
            notes.append(f"{failed} of the recordings could not be analysed: point at a row to see why.")
        self.said.emit(" ".join(notes), True)
        self._compare()
        self._rank()

    def _compare(self) -> None:
        if options := self.options:
            choice = self.choice
            self._comparer.start(lambda _: _comparison(options.cohort, choice))

    def _rank(self) -> None:
        options, choice = self.options, self.choice
        self._ranker.cancel()
        if not options or not choice.by:
            self._take_ranking("Join your outcomes, or group by a column, to rank the pairs of features.")
            return

        def rank(progress: Progress) -> "DataFrame":
            from atrialviewer.cohort.choices import matching

            features = list(columns.ATRIAL if choice.all_features else columns.ADAPTIVE)
            return matching(options.cohort, choice.filter).rank(
                choice.by, choice.groups, features=features, progress=lambda share: progress("Ranking", share)
            )

        self._take_ranking("Ranking…")
        self._ranker.start(rank)

    def _take_comparison(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.comparison_changed.emit()

    def _take_ranking(self, ranking: "DataFrame | str") -> None:
        self.ranking = ranking
        self.ranking_changed.emit()

    def _lack_ranking(self, error: Exception) -> None:
        self._take_ranking(str(error))

    def _report_saved(self, path: Path) -> None:
        self.said.emit(f"Saved {path}", False)

    def _report_failure(self, error: Exception) -> None:
        self.said.emit(str(error), True)


def path_to_open(cohort: "Cohort", record: str) -> Path:
    """The stored analysis, which opens with the batch's parameters; for a failed row, the recording."""
    row = cohort.table[cohort.table["record"] == record].iloc[0]
    stored = cohort.folder / record / "analysis.h5"
    return stored if not row["error"] and stored.is_file() else Path(row["path"])


def _comparison(cohort: "Cohort", choice: Choice) -> Comparison:
    from atrialviewer.cohort.choices import matching
    from atrialviewer.cohort.study import scatter

    try:
        shown = matching(cohort, choice.filter)
    except ValueError as error:
        return Comparison(choice, cohort.select([False] * len(cohort.table)), str(error), {})
    anovas: dict[str, Anova | str] = {}
    for feature in (choice.x, choice.y) if choice.by else ():
        try:
            anovas[columns.title(feature)] = shown.anova(feature, choice.by)
        except ValueError as error:
            anovas[columns.title(feature)] = str(error)
    points = scatter(shown, choice.x, choice.y, choice.by, choice.groups)
    return Comparison(choice, shown, points.plot.empty or points, anovas)
