"""The grid of spectra: where each one lies, and how to move between it and samples, beats and intervals."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from atrialviewer.analysis.parameters import SpectrumParameters
from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.running.blocks import blocks_of
from atrialviewer.engine.atrial.spectra import LogSpectra
from atrialviewer.recording import Array

SECTION_FRAMES = 1200  # long recordings are tracked in overlapping sections of this many spectra
Columns = TypeVar("Columns", bound=Any)


@dataclass(frozen=True)
class Section:
    """Frames `first` to `stop` are computed, and `kept` says which of those count."""

    index: int
    first: int
    stop: int
    kept: slice

    @property
    def rows(self) -> slice:
        return slice(self.first, self.stop)


@dataclass(frozen=True)
class Frames:
    parameters: SpectrumParameters
    start_s: float
    end_s: float

    @cached_property
    def transform(self) -> LogSpectra:
        p = self.parameters
        return LogSpectra(ATRIAL_FS, p.window_samples, p.step_samples, p.bins, p.lowest_hz, p.window)

    @property
    def n_samples(self) -> int:
        return round(self.end_s * ATRIAL_FS) - round(self.start_s * ATRIAL_FS)

    @property
    def step_s(self) -> float:
        return self.parameters.step_samples / ATRIAL_FS

    @property
    def window_s(self) -> float:
        return self.parameters.window_samples / ATRIAL_FS

    @cached_property
    def time_s(self) -> Array:
        starts = np.arange(0, self.n_samples - self.parameters.window_samples + 1, self.parameters.step_samples)
        return self.start_s + starts / ATRIAL_FS + self.window_s / 2

    @cached_property
    def edges_s(self) -> Array:
        """The time that each frame speaks for. The first and last reach out to the ends."""
        return np.r_[self.start_s, self.time_s[1:] - self.step_s / 2, self.end_s]

    def count_of(self, duration_s: float) -> int:
        """An odd number of frames that lasts about this long."""
        return round(duration_s / self.step_s) // 2 * 2 + 1

    def sections(self, margin: int) -> list[Section]:
        blocks = blocks_of(0, len(self.time_s), SECTION_FRAMES, margin)
        return [
            Section(index, int(b.first_s), int(b.last_s), slice(int(b.start_s - b.first_s), int(b.end_s - b.first_s)))
            for index, b in enumerate(blocks)
        ]

    def samples_of(self, section: Section) -> slice:
        step = self.parameters.step_samples
        return slice(section.first * step, (section.stop - 1) * step + self.parameters.window_samples)

    def near(self, events_s: Array, reach_s: float) -> Array:
        """Which frames have one of the sorted events within reach of their centre."""
        return np.searchsorted(events_s, self.time_s + reach_s) > np.searchsorted(events_s, self.time_s - reach_s)

    def overlapping(self, stretches_s: Iterable[tuple[float, float]]) -> Array:
        """Which frames' windows reach into any of the stretches."""
        touched = np.zeros(len(self.time_s), bool)
        for start_s, end_s in stretches_s:
            touched[slice(*np.searchsorted(self.time_s, (start_s - self.window_s / 2, end_s + self.window_s / 2)))] = (
                True
            )
        return touched


def joined(parts: list[Columns], sections: list[Section]) -> Columns:
    """One dataclass of arrays over frames, from those of its sections."""

    def column(name: str) -> Array:
        return np.concatenate(
            [getattr(part, name)[section.kept] for part, section in zip(parts, sections, strict=True)]
        )

    return type(parts[0])(*(column(member.name) for member in fields(parts[0])))
