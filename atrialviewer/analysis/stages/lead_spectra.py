"""The spectra stage: what each lead's frames hold, whatever the tracker's parameters."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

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
    usual_uv: Array  # its median over a minute
    kurtosis: Array
    missing: Array


def lead_spectra(step: Step, atrial: AtrialSignal, grid: Grid) -> list[OneLead] | None:
    """They are large, so they are kept only if they make one section, as the visible span under a slider does."""
    first, *others = grid.sections(margin=0)
    return None if others else spectra_of(atrial.signal_mv[grid.samples_of(first)], grid)


def spectra_of(atrial_mv: Array, grid: Grid) -> list[OneLead]:
    return [_measured(1000 * x_mv, grid) for x_mv in atrial_mv.T]


def _measured(x_uv: Array, grid: Grid) -> OneLead:
    transform = grid.transform
    weights = transform.weights * (transform.frequency_hz >= PUBLISHED_LOWEST_HZ)  # below it, mostly the baseline
    spectra = transform.magnitudes(x_uv)
    slow = replace(transform, lowest_hz=ridge.SLOW_HZ, bins=1).magnitudes(x_uv)
    rms_uv = transform.to_rms * np.sqrt(np.square(spectra) @ weights.astype(np.float32))
    return OneLead(
        flat_power=ridge.flatten(spectra, slow, transform.frequency_hz, grid.step_s),
        rms_uv=rms_uv,
        usual_uv=ndimage.median_filter(rms_uv, grid.count_of(60), mode="reflect"),
        kurtosis=transform.kurtosis(x_uv),
        missing=np.asarray(transform.segments(np.isnan(x_uv)).any(axis=1)),
    )
