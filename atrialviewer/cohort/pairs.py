"""Two tables of the same recordings or patients: two presets over one cohort, or before and after a treatment."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from atrialviewer.cohort import columns
from atrialviewer.export.figures.figure_style import StyleOrName
from atrialviewer.plots.agreement import AGREEMENT_SDS, agreement_plot
from atrialviewer.plots.plot import Plot
from atrialviewer.recording import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURE_MM = (85, 80)
_MOST_NAMED = 5
_DIFFERENCE_COLUMNS = ("feature", "n", "before", "after", "difference", "low", "high", "p", "loa_low", "loa_high")


@dataclass(frozen=True, eq=False, repr=False)
class Pairs:
    """`before` and `after` have a row for each pair, under the pair's name."""

    before: pd.DataFrame
    after: pd.DataFrame
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Pairs({len(self.before)} pairs)"

    @cached_property
    def differences(self) -> pd.DataFrame:
        """For each feature: the means, the mean of after less before with its 95% interval, and the agreement."""
        rows = [(name, *_statistics(*self._values(name))) for name in columns.COMPARED if self._has(name)]
        table = pd.DataFrame(rows, columns=_DIFFERENCE_COLUMNS)
        return table[table["n"] > 0].reset_index(drop=True)

    @cached_property
    def changed(self) -> pd.DataFrame:
        """The pairs whose finding or rhythm is another."""
        table = pd.DataFrame({"before": _verdicts(self.before), "after": _verdicts(self.after)}, self.before.index)
        return table[table["before"] != table["after"]].rename_axis("pair").reset_index()

    def figure(
        self, feature: str = "frequency_hz", *, size_mm: Sequence[float] | None = None, style: StyleOrName = None
    ) -> "Figure":
        """A Bland-Altman plot. Write it with its `savefig`."""
        from atrialviewer.export.figures.panels import figure_of_plot

        return figure_of_plot(self.plot(feature), size_mm or _FIGURE_MM, style)

    def plot(self, feature: str) -> Plot:
        if not self._has(feature):
            raise ValueError(f"The two tables share no column of numbers called {feature!r}. See `differences`.")
        return agreement_plot(columns.title(feature), self.before.index.to_numpy(), *self._values(feature))

    def _has(self, feature: str) -> bool:
        return all(feature in side and side[feature].dtype.kind in "fiu" for side in (self.before, self.after))

    def _values(self, feature: str) -> tuple[Array, Array]:
        return self.before[feature].to_numpy(float), self.after[feature].to_numpy(float)


def paired(before: pd.DataFrame, after: pd.DataFrame, keys: tuple[Array, Array], by: str) -> Pairs:
    """`keys` names the pair of each row of each table, or is empty for none."""
    sides = []
    for table, key in zip((before, after), keys, strict=True):
        side = table.set_axis(pd.Index(key.tolist()))[key != ""]
        if side.index.has_duplicates:
            twice = side.index[side.index.duplicated()][0]
            raise ValueError(f"Two recordings on one side have the {by} {twice}. Keep one, or pair by another column.")
        sides.append(side)
    first, second = sides
    shared = [key for key in first.index if key in second.index]
    if not shared:
        raise ValueError(f"No {by} is on both sides. Pair by a column that names the patient, from your outcomes.")
    first, second = first.loc[shared], second.loc[shared]
    alone = [*before["record"][~np.isin(keys[0], shared)], *after["record"][~np.isin(keys[1], shared)]]
    return Pairs(first, second, tuple(_warnings(first, second, alone)))


def _warnings(before: pd.DataFrame, after: pd.DataFrame, alone: list[str]) -> Iterator[str]:
    if alone:
        yield f"Without a partner, and left out: {', '.join(alone[:_MOST_NAMED])}{' …' * (len(alone) > _MOST_NAMED)}."
    versions = {version for side in (before, after) for version in side.get("version", ()) if version}
    if len(versions) > 1:
        yield f"The batches were run by different releases, {' and '.join(sorted(versions))}. Run the older one again."
    moved = (before["lead"] != after["lead"]) & before["atrial_signal"] & after["atrial_signal"]
    if moved.any():
        yield (
            f"In {moved.sum()} of {len(before)} pairs the analysed leads differ, and amplitude and shape differ with "
            "the lead. To compare those, run both batches in one lead."
        )


def _verdicts(side: pd.DataFrame) -> list[str]:
    words = {"found": "{}", "rhythm only": "{}, by rhythm only"}
    return [
        "failed" if error else words.get(finding, finding).format("atrial waves" if rhythm == "none" else rhythm)
        for error, finding, rhythm in side[["error", "finding", "rhythm"]].to_numpy()
    ]


def _statistics(before: Array, after: Array) -> tuple[float, ...]:
    """Student's paired interval and test."""
    from scipy import stats

    known = np.isfinite(before + after)
    differences, n = (after - before)[known], int(known.sum())
    if not n:
        return 0, *[math.nan] * 8
    mean, sd = differences.mean(), differences.std(ddof=1) if n > 1 else math.nan
    error, reach = sd / math.sqrt(n), AGREEMENT_SDS * sd
    half = stats.t.ppf(0.975, n - 1) * error
    p = 2 * stats.t.sf(abs(mean) / error, n - 1) if error > 0 else math.nan
    return n, before[known].mean(), after[known].mean(), mean, mean - half, mean + half, p, mean - reach, mean + reach
