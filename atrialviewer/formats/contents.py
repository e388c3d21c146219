"""What a format's module hands back: all that the file says, and None where it says nothing."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.patient import Patient
from atrialviewer.recording import Annotation, Array, ReadError

Source = Callable[[int, int], Array]


class Role(Enum):
    ECG = auto()
    OTHER = auto()
    TIME = auto()
    EMPTY = auto()  # of numbers, or not read for the patient's sake


@dataclass(frozen=True)
class Channel:
    name: str | None = None
    unit: str | None = None  # as the file spells it
    nominal_step: float | None = None  # what one count is in that unit, if the file says that its scale is not true
    role: Role | None = None  # None: its name and unit must tell


@dataclass(frozen=True)
class Contents:
    fs: float | None
    channels: tuple[Channel, ...]
    n_samples: int
    source: Source  # samples [start, stop) as (samples, channels), each channel in its own unit
    warnings: tuple[str, ...] = ()
    start_time: datetime | None = None
    annotations: tuple[Annotation, ...] = ()
    files: tuple[Path, ...] = ()  # if not just the file that was opened; the header first
    arrays: tuple[str, ...] = ()  # the file's ECGs or arrays, if it has several
    array: str | None = None  # the one taken
    array_is_a_guess: bool = False
    likely_fs: float | None = None  # a proposal, where the file hints at a rate without stating it
    patient: Patient = field(default_factory=Patient)
    fs_is_estimated: bool = False  # from stamps that are not the samples' own, so that a given rate wins
    is_table: bool = False  # its names were typed by someone, and may be replaced


def in_memory(values: Array) -> Source:
    return lambda start, stop: values[start:stop]


def side_by_side(leads: list[Array]) -> Array:
    """(samples, leads), with NaN after the end of a lead that is shorter than the others."""
    length = max(map(len, leads))
    limits.check("channels", len(leads), limits.MAX_CHANNELS)
    limits.check("samples in all", length * len(leads), limits.MAX_LOADED_VALUES)
    values = np.full((length, len(leads)), np.nan)
    for column, lead in enumerate(leads):
        values[: len(lead), column] = lead
    return values


def with_gaps(
    source: Source, n_stored: int, before: Array, lengths: Array, fs: float | None = None
) -> tuple[Source, int, list[str]]:
    """Put `lengths[i]` missing samples before stored sample `before[i]`. Gives the source, its length and a warning."""
    if not len(before):
        return source, n_stored, []
    stored_edges = np.array([0, *before, n_stored], np.int64)
    shifts = np.cumsum([0, *lengths]).astype(np.int64)
    starts, stops = stored_edges[:-1] + shifts, stored_edges[1:] + shifts
    width = source(0, 1).shape[1]

    def gapped(start: int, stop: int) -> Array:
        values = np.full((stop - start, width), np.nan)
        for run in range(np.searchsorted(stops, start, "right"), np.searchsorted(starts, stop)):
            low, high = max(start, int(starts[run])), min(stop, int(stops[run]))
            values[low - start : high - start] = source(low - int(shifts[run]), high - int(shifts[run]))
        return values

    gaps = "a gap" if len(before) == 1 else f"{len(before):,} gaps, with a total"
    length = f"{shifts[-1] / fs:.6g} s" if fs else f"{shifts[-1]:,} samples"
    return gapped, int(stops[-1]), [f"The recording has {gaps} of {length}, kept as missing samples."]


def choose(names: tuple[str, ...], wanted: str | None) -> tuple[int, list[str]]:
    """The place of the wanted ECG among a file's, and a warning if the first is taken unasked."""
    if wanted in names:
        return names.index(wanted), []
    if len(names) == 1:
        return 0, []
    listed = first_names(names)
    if wanted is not None:
        raise ReadError(f"it has no array {wanted}. Give --array with one of: {listed}.")
    return 0, [f"The file holds {len(names):,} ECGs and this is the first. Pick another with --array: {listed}."]


def first_names(names: tuple[str, ...]) -> str:
    return ", ".join(names[:8]) + ", ..." * (len(names) > 8)
