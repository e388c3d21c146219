"""The spectrogram stage: the analysed lead's spectra."""

from collections.abc import Hashable
from dataclasses import dataclass

from atrialviewer.analysis.running.frames import Section
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.grid import Grid
from atrialviewer.analysis.stages.step import Step
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class _Spectra:
    magnitude_uv: Array


def spectrogram(step: Step, atrial: AtrialSignal, grid: Grid, lead: int) -> Array:
    """Scaled so that a sine wave reads its amplitude in microvolts."""
    to_uv, x_mv = 1000 * grid.transform.to_sine_amplitude, atrial.signal_mv[:, lead]

    def given(section: Section) -> Hashable:
        return atrial.key_of(*grid.span_of(section)), lead, grid.transform

    def spectra_of(section: Section, call: Call) -> _Spectra:
        return _Spectra(grid.transform.magnitudes(to_uv * x_mv[grid.samples_of(section)]))

    def spectra() -> Array:
        return step.by_section(grid.sections(margin=0), given, spectra_of).magnitude_uv

    # Many parameters can change the choice of lead, and few changes of them do.
    return step.part(step.is_whole, (atrial.block_keys, grid, lead), spectra)
