"""The spectrogram stage: the analysed lead's spectra."""

import numpy as np

from atrialviewer.analysis.running.frames import Section
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.step import Step
from atrialviewer.recording import Array


def spectrogram(step: Step, atrial: AtrialSignal, grid: Grid, lead: int) -> Array:
    """Scaled so that a sine wave reads its amplitude in microvolts."""
    to_uv = 1000 * grid.transform.to_sine_amplitude

    def of_section(section: Section) -> Array:
        return grid.transform.magnitudes(to_uv * atrial.signal_mv[grid.samples_of(section), lead])

    def spectra() -> Array:
        return np.concatenate(step.map(of_section, grid.sections(margin=0)))

    # Many parameters can change the choice of lead, and few changes of them do.
    return step.part(step.is_whole, (atrial.key, grid, lead), spectra)
