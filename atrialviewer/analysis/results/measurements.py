"""What the stages found, as plain data. An Analysis adds the summary and what is derived on request."""

from dataclasses import dataclass, field

import numpy as np

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.results.tables import (
    ATRIAL_FS,
    Alignment,
    Artefact,
    BeatClass,
    Beats,
    Episode,
    LeadSummary,
    Signs,
    Spectrogram,
    Trend,
)
from atrialviewer.analysis.running.long_array import LongArray, in_pieces, whole_on_request
from atrialviewer.recording import Array, Recording


@whole_on_request("atrial_mv", "profile_history")
@dataclass(frozen=True, eq=False, repr=False)
class Measurements:
    recording: Recording
    parameters: Parameters
    edits: Edits
    start_s: float
    end_s: float
    lead: str
    beats: Beats
    classes: tuple[BeatClass, ...]
    alignments: tuple[Alignment, ...]  # of spatiotemporal cancellation only
    atrial_mv: Array  # (samples, leads) at 50 Hz, from start_s
    trend: Trend
    spectrogram: Spectrogram
    episodes: tuple[Episode, ...]
    lead_table: tuple[LeadSummary, ...]
    frame_edges_s: Array  # the time that each entry of the trend speaks for
    assessable: Array  # for each entry of the trend: the rhythm could be judged
    valid_by_lead: Array  # (trend entries, leads)
    profile_history: Array  # (trend entries, bins)
    profile_fundamental: Array  # the bin of each profile's first peak
    wave_s: Array = field(default_factory=lambda: np.empty(0))  # each atrial wave of an organised rhythm
    signs: Signs | None = None  # None without beats
    artefacts: tuple[Artefact, ...] = ()

    @property
    def complete(self) -> bool:
        return self.start_s == 0 and self.end_s == self.recording.duration_s

    @property
    def signal_mv(self) -> LongArray:
        """`atrial_mv`, to be read by the slice."""
        return in_pieces(self, "atrial_mv")

    @property
    def profiles(self) -> LongArray:
        """`profile_history`, to be read by the slice."""
        return in_pieces(self, "profile_history")

    @property
    def lead_mv(self) -> LongArray:
        """The analysed lead's atrial signal."""
        return self.signal_mv.column(self.recording.leads.index(self.lead))

    def samples_of(self, start_s: float | None, end_s: float | None) -> slice:
        """The rows of `atrial_mv` in a span."""
        edges_s = np.array([self.start_s if start_s is None else start_s, self.end_s if end_s is None else end_s])
        return slice(*np.round((edges_s - self.start_s) * ATRIAL_FS).clip(0, len(self.signal_mv)).astype(int))

    def in_episodes(self, time_s: Array) -> Array:
        edges_s = np.ravel([(episode.start_s, episode.end_s) for episode in self.episodes])
        return np.searchsorted(edges_s, time_s, "right") % 2 == 1
