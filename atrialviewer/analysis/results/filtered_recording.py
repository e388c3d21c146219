"""The filtered ECG at its own rate, for viewing."""

import numpy as np

from atrialviewer.analysis.parameters import FilterParameters
from atrialviewer.analysis.running.blocks import Block
from atrialviewer.analysis.stages.filtering import filter_block
from atrialviewer.recording import Array, Recording

_SETTLING_CYCLES = 2.5  # of the cut-off frequency


def filtered(recording: Recording, parameters: FilterParameters) -> Recording:
    """The recording without baseline wander and hum, computed for the slice asked for."""
    fs = recording.fs
    margin = round(_SETTLING_CYCLES / parameters.highpass_hz * fs)

    def source(start: int, stop: int) -> Array:
        first, last = max(0, start - margin), min(recording.n_samples, stop + margin)
        block = Block(start / fs, stop / fs, first / fs, last / fs)
        signal = filter_block(recording.samples(first, last), fs, block, parameters, fs, verbatim=True)
        return np.where(signal.present, signal.ecg_mv, np.nan)[start - first : stop - first]

    return recording.derived(source, recording.name)
