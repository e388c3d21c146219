"""CSV files that open as they are in pandas, R and Excel."""

import csv
import math
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from atrialviewer.analysis.results.measures import LeadMeasures, measure
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.files import StrPath, replacing
from atrialviewer.recording import Recording

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

Columns = Mapping[str, Iterable[Any]]

_FORMULA_STARTS = ("=", "+", "-", "@")
_TREND_FIGURES = (
    "frequency_hz", "amplitude_uv", "effective_amplitude_uv", "decay", "profile_peak", "snr", "model_error",
    "concentration",
)  # fmt: skip
_LEAD_FIGURES = ("lead", "frequency_hz", "effective_amplitude_uv", "quality", "valid_fraction", "ventricular_residue")
_ADAPTIVE_FIGURES = ("f_mean_hz", "f_std_hz", "e_mean_uv", "e_std_uv", "power_ratio")
_CLOCK_COLUMNS = {"time_s": "clock_time", "start_s": "start_clock_time", "end_s": "end_clock_time"}


def write_csv(path: StrPath, columns: Columns, *, semicolons: bool = False, inputs: Iterable[Path] = ()) -> None:
    """Write columns of equal length. `semicolons` also gives decimal commas, as Excel expects in much of Europe."""
    with replacing(path, inputs=inputs) as scratch:
        write_rows(scratch, columns, semicolons)


def write_rows(scratch: Path, columns: Columns, semicolons: bool) -> None:
    held = [values if isinstance(values, np.ndarray) else list(values) for values in columns.values()]
    wordy = [columns, *(values for values in held if isinstance(values, list) or values.dtype.kind not in "biuf")]
    # Excel needs the byte order mark to see UTF-8, but older R takes it into the first name: so only where needed.
    encoding = "utf-8" if all(str(value).isascii() for values in wordy for value in values) else "utf-8-sig"
    # Row by row: the cells of a week would take most of a gigabyte.
    rows = ([_cell(value, semicolons) for value in row] for row in chain([columns], zip(*held, strict=True)))
    with scratch.open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter=";" if semicolons else ",").writerows(rows)


def _cell(value: object, decimal_comma: bool) -> str:
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"  # the one spelling that all three programs take for a truth value
    if isinstance(value, float | np.floating):
        digits = 7 if isinstance(value, np.float32) else 10
        number = f"{value:.{digits}g}" if math.isfinite(value) else ""
        return number.replace(".", ",") if decimal_comma else number
    if isinstance(value, int | np.integer):
        return str(value)
    text = "" if value is None else str(value)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def _trend(analysis: "Analysis") -> Columns:
    trend, texts = analysis.trend, {reason: reason.text for reason in Reason}
    return {
        "time_s": trend.time_s,
        "valid": trend.valid,
        "reason": [texts[reason] for reason in trend.reason.tolist()],
        **{name: getattr(trend, name) for name in _TREND_FIGURES},
        "probability": trend.probability,
        "valid_frequency_hz": np.where(trend.valid, trend.frequency_hz, np.nan),
    }


def _beats(analysis: "Analysis") -> Columns:
    beats = analysis.beats
    return {
        **{name: getattr(beats, name) for name in ("time_s", "rr_s", "class_index", "rare")},
        "class_name": [analysis.classes[index].name for index in beats.class_index],
    }


def _episodes(analysis: "Analysis") -> Columns:
    episodes = analysis.episodes
    return {
        **_columns_of(episodes, ("start_s", "end_s")),
        "duration_s": [episode.end_s - episode.start_s for episode in episodes],
        **_columns_of(episodes, ("rhythm", "frequency_hz", "pattern", "probability", "source", "conduction")),
    }


def _leads(analysis: "Analysis") -> Columns:
    features = [analysis.adaptive_features[row.lead] for row in analysis.lead_table]
    return {
        **_columns_of(analysis.lead_table, _LEAD_FIGURES),
        **_columns_of(features, _ADAPTIVE_FIGURES),
        **_columns_of(measure(analysis).leads.values(), LeadMeasures.__annotations__),
    }


def _columns_of(rows: Iterable[object], names: Iterable[str]) -> Columns:
    return {name: [getattr(row, name) for row in rows] for name in names}


TABLES: dict[str, Callable[["Analysis"], Columns]] = {
    "trend": _trend,
    "beats": _beats,
    "episodes": _episodes,
    "leads": _leads,
}


def table(analysis: "Analysis", name: str, *, clock: bool = False) -> Columns:
    """One of `TABLES`. An uncalibrated recording leaves the microvolt columns empty.

    With `clock`, each column of times is also given as the time of day.
    """
    columns: dict[str, Iterable[Any]] = {
        column: values if analysis.recording.calibrated or not column.endswith("_uv") else [None for _ in values]
        for column, values in TABLES[name](analysis).items()
    }
    for column in filter(columns.__contains__, _CLOCK_COLUMNS if clock else ()):
        columns[_CLOCK_COLUMNS[column]] = _clock_times(analysis.recording, columns[column])
    return columns


def _clock_times(recording: Recording, times_s: Iterable[float]) -> list[str]:
    """Without the date, which could name the patient."""
    if (start := recording.start_time) is None:
        raise ValueError(f"{recording.name} does not say when it starts. Leave out the clock time.")
    return [(start + timedelta(seconds=float(time_s))).time().isoformat("milliseconds") for time_s in times_s]


def save_table(
    analysis: "Analysis", name: str, path: StrPath, *, semicolons: bool = False, clock: bool = False
) -> None:
    write_csv(path, table(analysis, name, clock=clock), semicolons=semicolons, inputs=analysis.recording.files)
