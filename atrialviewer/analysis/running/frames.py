"""A grid of overlapping windows: where each lies, and how to move between it and samples, events and intervals."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atrialviewer.analysis.running.blocks import cut_on_grid
from atrialviewer.recording import Array, Span

SECTION_FRAMES = 1200  # long recordings are worked through in overlapping sections of this many frames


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

    @property
    def own(self) -> slice:
        """Those that count, among all frames."""
        return slice(self.first + self.kept.start, self.first + self.kept.stop)


@dataclass(frozen=True)
class Frames:
    fs: float
    window_samples: int
    step_samples: int
    start_s: float
    end_s: float

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def step_s(self) -> float:
        return self.step_samples / self.fs

    @property
    def window_s(self) -> float:
        return self.window_samples / self.fs

    @cached_property
    def time_s(self) -> Array:
        n_samples = round(self.end_s * self.fs) - round(self.start_s * self.fs)
        starts = np.arange(0, n_samples - self.window_samples + 1, self.step_samples)
        return self.start_s + starts / self.fs + self.window_s / 2

    @cached_property
    def edges_s(self) -> Array:
        """The time that each frame speaks for. The first and last reach out to the ends."""
        return np.r_[self.start_s, self.time_s[1:] - self.step_s / 2, self.end_s]

    def count_of(self, duration_s: float) -> int:
        """An odd number of frames that lasts about this long."""
        return round(duration_s / self.step_s) // 2 * 2 + 1

    def sections(self, margin: int) -> list[Section]:
        """Each with `margin` more frames on both sides."""
        sections = []
        for index, (start, end) in enumerate(cut_on_grid(0, len(self), SECTION_FRAMES)):
            first, stop = max(0, start - margin), min(len(self), end + margin)
            sections.append(Section(index, first, stop, slice(start - first, end - first)))
        return sections

    def samples_of(self, section: Section) -> slice:
        return slice(section.first * self.step_samples, (section.stop - 1) * self.step_samples + self.window_samples)

    def span_of(self, section: Section) -> Span:
        """The time of its samples."""
        samples = self.samples_of(section)
        return self.start_s + samples.start / self.fs, self.start_s + samples.stop / self.fs

    def near(self, events_s: Array, reach_s: float) -> Array:
        """Which frames have one of the sorted events within reach of their centre."""
        following_s = np.append(events_s, np.inf)[np.searchsorted(events_s, self.time_s - reach_s)]
        return following_s < self.time_s + reach_s

    def within(self, start_s: float, end_s: float) -> Array:
        """Which frames speak mostly for a stretch or, if it is shorter than one, which holds most of it."""
        shared_s = np.diff(self.edges_s.clip(start_s, end_s))
        inside = shared_s > np.diff(self.edges_s) / 2
        if shared_s.any() and not inside.any():
            inside[shared_s.argmax()] = True
        return inside

    def overlapping(self, stretches_s: Iterable[Span]) -> Array:
        """Which frames' windows reach into any of the stretches."""
        touched = np.zeros(len(self), bool)
        for start_s, end_s in stretches_s:
            first, stop = np.searchsorted(self.time_s, (start_s - self.window_s / 2, end_s + self.window_s / 2))
            touched[first:stop] = True
        return touched
