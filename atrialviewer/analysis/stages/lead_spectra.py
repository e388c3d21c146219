"""The spectra stage: what each lead's frames hold, whatever the tracker's parameters."""

from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.atrial import ridge
from atrialviewer.engine.atrial.spectra import PUBLISHED_LOWEST_HZ
from atrialviewer.engine.ranks import sliding_median
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class OneLead:
    flat_power: Array  # (frames, bins), without the background's rise toward low frequencies
    rms_uv: Array
    usual_uv: Array  # its median over a minute
    kurtosis: Array
    missing: Array


def lead_spectra(step: Step, atrial: AtrialSignal, grid: Grid) -> list[OneLead] | None:
    """They are large, so they are kept only if they make one section, as the visible span under a slider does."""
    first, *others = grid.sections(margin=0)
    return None if others else spectra_of(atrial.signal_mv[grid.samples_of(first)], grid)


def spectra_of(atrial_mv: Array, grid: Grid) -> list[OneLead]:
    """What can be is done for all leads at once: on a short ECG the calls cost more than the work."""
    transform, x_uv = grid.transform, 1000 * np.ascontiguousarray(atrial_mv.T)
    missing = np.asarray(transform.segments(np.isnan(x_uv)).any(axis=-1))
    slow_transform = replace(transform, lowest_hz=ridge.SLOW_HZ, bins=1)
    weights = transform.weights * (transform.frequency_hz >= PUBLISHED_LOWEST_HZ)  # below it, mostly the baseline
    power, rms_uv = [], []
    for segments in transform.segments(np.nan_to_num(x_uv)):
        spectra, slow = transform.of_segments(segments), slow_transform.of_segments(segments)
        power.append(ridge.flatten(spectra, slow, transform.frequency_hz, grid.step_s))
        rms_uv.append(transform.to_rms * np.sqrt(np.square(spectra) @ weights.astype(np.float32)))
    usual_uv = sliding_median(np.nan_to_num(rms_uv), grid.count_of(60))
    return list(map(OneLead, power, rms_uv, usual_uv, transform.kurtosis(x_uv), missing))
