"""What a format's module hands back: all that the file says, and None where it says nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from atrialviewer.recording import Annotation, Array

Source = Callable[[int, int], Array]


@dataclass(frozen=True)
class Channel:
    name: str | None = None
    unit: str | None = None  # as the file spells it


@dataclass(frozen=True)
class Contents:
    fs: float | None
    channels: tuple[Channel, ...]
    n_samples: int
    source: Source  # samples [start, stop) as (samples, channels), each channel in its own unit
    warnings: tuple[str, ...] = ()
    calibrated: bool = True
    start_time: datetime | None = None
    annotations: tuple[Annotation, ...] = ()
    files: tuple[Path, ...] = ()  # if not just the file that was opened; the header first
    arrays: tuple[str, ...] = ()  # the file's ECGs or arrays, if it has several
    array: str | None = None  # the one taken
    array_is_a_guess: bool = False
    likely_fs: float | None = None  # a proposal, where the file hints at a rate without stating it


def in_memory(values: Array) -> Source:
    return lambda start, stop: values[start:stop]
