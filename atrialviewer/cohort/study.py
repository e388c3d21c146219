"""A cohort's table, and the questions that can be put to it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.cohort import columns, discriminant
from atrialviewer.cohort.columns import is_own
from atrialviewer.cohort.outcomes import join_outcomes
from atrialviewer.cohort.pairs import Pairs, paired
from atrialviewer.cohort.remarks import parameters_text, stored_parameters
from atrialviewer.cohort.tables import read_cohort
from atrialviewer.export.figures.figure_style import StyleOrName
from atrialviewer.files import StrPath, as_path
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scatter import Feature, scatter_plot
from atrialviewer.recording import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from atrialviewer.cohort.anova import Anova

MOST_GROUPS = 20
_FIGURE_MM = (85, 80)


@dataclass(frozen=True)
class Discriminant:
    """A recording is put in the second group where `weights[0] * x + weights[1] * y > threshold`."""

    groups: tuple[str, str]
    weights: tuple[float, float]
    threshold: float
    n: tuple[int, int]  # in each group, with both features
    correct: tuple[int, int]  # of those, when left out of the fit

    @property
    def accuracy(self) -> float:
        """Leave-one-out."""
        return sum(self.correct) / sum(self.n)


@dataclass(frozen=True, eq=False, repr=False)
class Cohort:
    """One row a recording. `by` names the column that holds the groups, such as a joined outcome."""

    table: pd.DataFrame
    folder: Path  # holds a folder of results for each `record`
    warnings: tuple[str, ...] = ()

    @classmethod
    def load(cls, path: StrPath) -> "Cohort":
        """From a batch's folder, or its table."""
        path = as_path(path).absolute()
        path = path / columns.TABLE_FILE if path.is_dir() else path
        return cls(read_cohort(path), path.parent)

    def __repr__(self) -> str:
        return f"Cohort({len(self.table)} recordings, in {self.folder})"

    def join(self, path: StrPath) -> "Cohort":
        """Add the columns of a CSV file whose column `record`, or else its first, names the recordings."""
        table, notes = join_outcomes(self.table, as_path(path))
        return replace(self, table=table, warnings=tuple(notes))

    def select(self, rows: Sequence[bool] | Array) -> "Cohort":
        """Keep some rows, as in `cohort.select(cohort.table.valid_s > 30)`."""
        return replace(self, table=self.table[np.asarray(rows, bool)].reset_index(drop=True))

    @cached_property
    def parameters(self) -> Parameters | None:
        """What the batch was run with. None if its recordings' results are gone."""
        return stored_parameters(self.table, self.folder)

    @property
    def description(self) -> str:
        return f"{self.folder.name}, {parameters_text(self.parameters) if self.parameters else 'parameters unknown'}"

    def compare(self, after: "Cohort", by: str = "record") -> Pairs:
        """Pair each recording with the one of `after` that has the same value in the column `by`."""
        before_keys, after_keys = (np.array([_label(key) for key in _column(side, by)], str) for side in (self, after))
        return paired(self.table, after.table, (before_keys, after_keys), by)

    def discriminant(self, x: str, y: str, by: str, groups: Sequence[str] | None = None) -> Discriminant:
        """Fisher's discriminant. `groups` picks two where `by` has more."""
        if x == y:
            raise ValueError("A discriminant needs two different features. Choose another.")
        pair, points = two_groups(self, by, groups), np.column_stack([numbers(self, x), numbers(self, y)])
        used = np.isin(labels(self, by), pair) & np.isfinite(points).all(axis=1)
        second = _membership(labels(self, by)[used], pair)
        (x_weight, y_weight), threshold = discriminant.fisher(points[used], second)
        right = discriminant.leave_one_out(points[used], second[None])[0]
        return Discriminant(
            pair, (float(x_weight), float(y_weight)), threshold,
            (int((~second).sum()), int(second.sum())), (int(right[~second].sum()), int(right[second].sum())),
        )  # fmt: skip

    def anova(self, feature: str, by: str) -> "Anova":
        """Compare a feature among all the groups."""
        from atrialviewer.cohort.anova import anova

        values, group = numbers(self, feature), labels(self, by)
        samples = {name: values[(group == name) & np.isfinite(values)] for name in group_names(self, by)}
        samples = {name: sample for name, sample in samples.items() if len(sample)}
        if len(samples) < 2:
            raise ValueError(f"ANOVA needs two groups with values of {feature}, and {by} has {len(samples)}.")
        return anova(samples)

    def rank(
        self, by: str, groups: Sequence[str] | None = None, *, features: Sequence[str] = tuple(columns.ADAPTIVE),
        permutations: int = 999, progress: Callable[[float], object] | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Every pair of `features`, in the analysed lead and in each lead that has them, best first.

        The columns are lead, x, y, accuracy, correct, n, missing and p. A recording that lacks a pair's features is
        `missing`, and counts as wrong. `p` accounts for the whole search.
        """
        if permutations < 1 or len(set(features)) < 2:
            raise ValueError("A ranking needs at least two features and one permutation.")
        pair, features = two_groups(self, by, groups), list(dict.fromkeys(features))
        names = {"analysed": features}
        for feature, lead in map(columns.split, self.table):
            if lead and feature in features:
                names.setdefault(lead, []).append(f"{feature}.{lead}")
        values = {name: numbers(self, name) for lead in names.values() for name in lead}
        used = np.isin(labels(self, by), pair) & np.isfinite(list(values.values())).any(axis=0)
        second = _membership(labels(self, by)[used], pair)
        ranking = pd.DataFrame(
            [(lead, x, y) for lead in names for x, y in combinations(names[lead], 2)], columns=["lead", "x", "y"]
        )
        points = [np.column_stack([values[x], values[y]])[used] for x, y in zip(ranking.x, ranking.y, strict=True)]
        correct, p = discriminant.search(points, second, permutations, progress or (lambda _: None))
        missing = [int(np.isnan(x).any(axis=1).sum()) for x in points]
        ranking = ranking.assign(accuracy=correct / len(second), correct=correct, n=len(second), missing=missing, p=p)
        return ranking.sort_values("correct", ascending=False, kind="stable", ignore_index=True)

    def figure(
        self, x: str, y: str, by: str | None = None, groups: Sequence[str] | None = None, *,
        size_mm: Sequence[float] | None = None, style: StyleOrName = None,
    ) -> "Figure":  # fmt: skip
        """A scatter plot, with Fisher's line if there are two groups. Write it with its `savefig`."""
        return scatter(self, x, y, by, groups).figure(size_mm, style)


@dataclass(frozen=True, eq=False)
class Scatter:
    plot: Plot
    discriminant: Discriminant | None
    verdict: str  # the discriminant's accuracy, or why there is none

    def figure(self, size_mm: Sequence[float] | None = None, style: StyleOrName = None) -> "Figure":
        from atrialviewer.export.figures.panels import figure_of_plot

        title = f"{self.verdict}\n{self.plot.title}" if self.discriminant else self.plot.title
        return figure_of_plot(replace(self.plot, title=title), size_mm or _FIGURE_MM, style)


def scatter(cohort: Cohort, x: str, y: str, by: str | None = None, groups: Sequence[str] | None = None) -> Scatter:
    """With `groups`, only those two are shown."""
    across, up = (Feature(columns.title(name), numbers(cohort, name)) for name in (x, y))
    fit, verdict = None, ""
    if by:
        try:
            fit = cohort.discriminant(x, y, by, groups)
            verdict = f"Leave-one-out: {sum(fit.correct)} of {sum(fit.n)} correct ({fit.accuracy:.0%})"
        except ValueError as error:
            verdict = str(error)
    group = labels(cohort, by) if by else np.full(len(cohort.table), "")
    names = [*group_names(cohort, by), ""] if by else [""]
    if fit and groups:
        names = list(fit.groups)
    boundary = (fit.weights, fit.threshold) if fit else None
    return Scatter(scatter_plot(cohort.table["record"].to_numpy(), across, up, group, names, boundary), fit, verdict)


def numbers(cohort: Cohort, name: str) -> Array:
    if _column(cohort, name).dtype.kind not in "fiu":
        raise ValueError(f"The column {name} does not hold numbers only. Choose another, or mend the file.")
    return cohort.table[name].to_numpy(float)


def labels(cohort: Cohort, by: str) -> Array:
    """Each row's group as text. It is empty where unknown, as is what a failed analysis would have said."""
    failed = (cohort.table["error"] != "") & is_own(by)
    return np.where(failed, "", np.array([_label(value) for value in _column(cohort, by)], str))


def group_names(cohort: Cohort, by: str) -> list[str]:
    names = sorted(set(labels(cohort, by).tolist()) - {""})
    if len(names) > MOST_GROUPS:
        raise ValueError(f"The column {by} has {len(names)} different values. Group by one with {MOST_GROUPS} at most.")
    return names


def two_groups(cohort: Cohort, by: str, groups: Sequence[str] | None) -> tuple[str, str]:
    names = group_names(cohort, by)
    chosen = names if groups is None else [_label(group) for group in groups]
    if len(chosen) != 2 or chosen[0] == chosen[1] or not set(chosen) <= set(names):
        raise ValueError(f"Choose two different groups. The column {by} has {', '.join(names) or 'none'}.")
    return chosen[0], chosen[1]


def _membership(group: Array, pair: tuple[str, str]) -> Array:
    for name in pair:
        if (size := int((group == name).sum())) < discriminant.SMALLEST_GROUP:
            raise ValueError(
                f"Each group needs {discriminant.SMALLEST_GROUP} recordings with these features, "
                f"and {name} has {size}. Add recordings, or choose other features."
            )
    return group == pair[1]


def _column(cohort: Cohort, name: str) -> pd.Series:
    if name not in cohort.table:
        raise ValueError(f"The cohort has no column {name!r}. Join the file that holds it, or see table.columns.")
    return cohort.table[name]


def _label(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return "" if value is None else str(value)
