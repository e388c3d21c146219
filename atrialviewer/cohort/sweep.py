"""One parameter run through some values over one or many recordings, with all the others held."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.parameters.declaration import Value
from atrialviewer.analysis.results.readings import usual_readings, with_companions
from atrialviewer.cohort.inputs import find_recordings, passed_over_warnings
from atrialviewer.cohort.sweep_steps import Plan, of_files, of_recordings, steps_of
from atrialviewer.export.csv_tables import write_csv
from atrialviewer.export.figures.figure_style import StyleOrName
from atrialviewer.files import StrPath
from atrialviewer.plots.sweep import Swept
from atrialviewer.recording import Recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_PANEL_MM, _PAGE_MM, _COLUMN_MM, _HEIGHT_MM = 50, 180, 85, 65
_FRAME_MM, _STACKED_MM = 25, 40  # the heights of a column's title and legend, and of each panel


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """What `sweep` gives."""

    _swept: Swept
    _inputs: tuple[Path, ...]
    warnings: tuple[str, ...] = ()

    @cached_property
    def table(self) -> "DataFrame":
        """A row for each recording and value."""
        from pandas import DataFrame

        return DataFrame(self._swept.columns())

    def save(self, path: StrPath, *, semicolons: bool = False) -> None:
        write_csv(path, self._swept.columns(), semicolons=semicolons, inputs=self._inputs)

    def figure(
        self, measures: Sequence[str] | None = None, *, size_mm: Sequence[float] | None = None,
        style: StyleOrName = None,
    ) -> "Figure":  # fmt: skip
        """A panel for each measure, by default for those that were asked for."""
        from atrialviewer.export.figures.making import made
        from atrialviewer.export.figures.sweep import draw_sweep

        swept = replace(self._swept, shown=_listed(measures) or self._swept.shown)
        for name in swept.shown:
            if not swept.has(name):
                raise ValueError(f"The sweep did not measure {name!r}. Name it in the sweep's `measures`.")
        count = len(swept.shown)
        fits = 1 < count <= _PAGE_MM // _PANEL_MM
        size_mm = size_mm or ((_PAGE_MM, _HEIGHT_MM) if fits else (_COLUMN_MM, _FRAME_MM + _STACKED_MM * count))
        figure = made(partial(draw_sweep, swept=swept), size_mm, style)
        figure.inputs = self._inputs
        return figure


def sweep(
    inputs: Recording | StrPath | Iterable[Recording | StrPath], key: str, values: Iterable[Value],
    parameters: Parameters | None = None, *, measures: Sequence[str] | None = None, workers: int | None = None,
    progress: Callable[[int, int], object] | None = None, **read_options: Any,
) -> Sweep:  # fmt: skip
    """Analyse recordings, files and folders with each of the `values` of one parameter.

    `progress(done, total)` is called after each analysis, and may raise to stop. `read_options` are those of `read`.
    Files are shared among `workers` processes, by default one a core if there are many.
    """
    parameters = parameters or Parameters()
    checked = tuple(dict.fromkeys(parameters.with_values({key: value})[key] for value in values))
    if not checked:
        raise ValueError(f"Give at least one value of {key}.")
    if not parameters.uses(key):
        raise ValueError(f"{key} has no effect with these methods. docs/parameters.md says which one uses it.")
    checked = checked if isinstance(checked[0], str) else tuple(sorted(checked))
    shown = _listed(measures) or usual_readings(key)
    given = [inputs] if isinstance(inputs, Recording | str | os.PathLike) else list(inputs)
    recordings = [each for each in given if isinstance(each, Recording)]
    listing = find_recordings(each for each in given if not isinstance(each, Recording))
    paths = list(listing.recordings)
    subjects = of_files(paths, **read_options) | of_recordings(recordings)
    plan, steps = Plan(key, checked, with_companions(shown), parameters), []
    with closing(steps_of(subjects, plan, workers=workers)) as coming:
        for step in coming:
            steps.append(step)
            if progress:
                progress(len(steps), len(subjects) * len(checked))
    scope = f"{len(subjects)} recordings" if len(subjects) > 1 else next(iter(subjects))
    files = (*paths, *(file for recording in recordings for file in recording.files))
    swept = Swept(key, checked, tuple(steps), shown, scope, parameters[key])
    return Sweep(swept, files, (*passed_over_warnings(listing.passed_over), *_lacking(swept)))


def _lacking(swept: Swept) -> Iterator[str]:
    for name in swept.shown:
        if not any(math.isfinite(step.figures.get(name, math.nan)) for step in swept.steps):
            yield (
                f"No recording has {name}. A measure of the waves needs valid waves, a score of the rhythm or the "
                "beats needs annotations of them, and an error needs a simulation."
            )


def _listed(measures: Sequence[str] | None) -> tuple[str, ...]:
    return (measures,) if isinstance(measures, str) else tuple(measures or ())
