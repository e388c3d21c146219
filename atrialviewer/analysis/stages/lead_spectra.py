"""The spectra stage: what each lead's frames hold, whatever the tracker's parameters."""

from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis.running.frames import Section
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.atrial import ridge
from atrialviewer.engine.atrial.spectra import PUBLISHED_LOWEST_HZ
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class OneLead:
    flat_power: Array  # (frames, bins), without the background's rise toward low frequencies
    rms_uv: Array
    kurtosis: Array
    missing: Array


class LeadSpectra:
    """Measures a section when it is asked for. The spectra are large, so only the latest are kept, which is enough
    for the visible span under a slider.
    """

    def __init__(self, atrial_mv: Array, grid: Grid) -> None:
        self._atrial_mv, self._grid = atrial_mv, grid
        self._latest: tuple[int, list[OneLead]] | None = None

    def of_section(self, section: Section) -> list[OneLead]:
        latest = self._latest
        if latest is None or latest[0] != section.index:
            leads = [_measured(1000 * x_mv, self._grid) for x_mv in self._atrial_mv[self._grid.samples_of(section)].T]
            latest = self._latest = section.index, leads
        return latest[1]


def lead_spectra(step: Step, atrial: AtrialSignal, grid: Grid) -> LeadSpectra:
    return LeadSpectra(atrial.signal_mv, grid)


def _measured(x_uv: Array, grid: Grid) -> OneLead:
    transform = grid.transform
    weights = transform.weights * (transform.frequency_hz >= PUBLISHED_LOWEST_HZ)  # below it, mostly the baseline
    spectra = transform.magnitudes(x_uv)
    slow = replace(transform, lowest_hz=ridge.SLOW_HZ, bins=1).magnitudes(x_uv)
    return OneLead(
        flat_power=ridge.flatten(spectra, slow, transform.frequency_hz, grid.step_s),
        rms_uv=transform.to_rms * np.sqrt(np.square(spectra) @ weights.astype(np.float32)),
        kurtosis=transform.kurtosis(x_uv),
        missing=np.asarray(transform.segments(np.isnan(x_uv)).any(axis=1)),
    )
