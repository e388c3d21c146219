"""The spectrogram stage: the analysed lead's spectra. They are quick to compute and large, so few are kept."""

from functools import lru_cache

import numpy as np

from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.atrial.spectra import LogSpectra
from atrialviewer.recording import Array

_SECTIONS_KEPT = 16  # the widest view that is drawn without a pyramid


class Spectra(LongArray):
    """(frames, bins)."""

    def __init__(self, x_mv: LongArray, grid: Grid) -> None:
        self._x_mv, self._transform = x_mv, grid.transform
        sections = grid.sections(margin=0)

        @lru_cache(_SECTIONS_KEPT)
        def of_section(index: int) -> Array:
            return spectra_uv(x_mv[grid.samples_of(sections[index])], grid.transform)

        edges = [0, *(section.stop for section in sections)]
        super().__init__(edges, of_section, np.empty((0, grid.transform.bins), np.float32))

    def _scattered(self, rows: Array) -> Array:
        """A sample of a week must not compute all of it."""
        length, step = self._transform.window_samples, self._transform.step_samples
        if not len(rows) or np.ptp(rows) < self._edges[1]:
            return super()._scattered(rows)
        segments_mv = np.array([self._x_mv[first : first + length] for first in (step * rows).tolist()])
        return self._transform.of_segments(np.nan_to_num(_to_uv(self._transform) * segments_mv))


def spectrogram(step: Step, atrial: AtrialSignal, grid: Grid, lead: int) -> Spectra:
    return Spectra(atrial.signal_mv.column(lead), grid)


def spectra_uv(x_mv: Array, transform: LogSpectra) -> Array:
    return transform.magnitudes(_to_uv(transform) * x_mv)


def _to_uv(transform: LogSpectra) -> float:
    """So that a sine wave reads its amplitude in microvolts."""
    return 1000 * transform.to_sine_amplitude
