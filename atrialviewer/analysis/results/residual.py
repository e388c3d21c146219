"""The residual at the input's rate, computed again for the slice asked for, so that it need not be kept."""

from functools import lru_cache

import numpy as np

from atrialviewer.analysis.channels import used_leads
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.running.blocks import FADE_S, Block, blocks_of, join, with_length
from atrialviewer.analysis.running.threads import serial_algebra
from atrialviewer.analysis.stages.cancellation.block import ventricular
from atrialviewer.analysis.stages.cancellation.block_input import BlockInput, block_input
from atrialviewer.analysis.stages.cancellation.methods import rate_of
from atrialviewer.analysis.stages.classes import SortedBeats
from atrialviewer.analysis.stages.filtering import filter_block
from atrialviewer.engine.filtering import remove_baseline, resample
from atrialviewer.recording import Array, Recording

_BANDWIDTH = 0.32  # of the method's rate


def residual_recording(
    recording: Recording, parameters: Parameters, edits: Edits, span_s: tuple[float, float], beats: SortedBeats
) -> Recording:
    fs, blocks, used = recording.fs, blocks_of(*span_s), used_leads(recording, edits)

    @lru_cache(maxsize=3)
    def of_block(block: Block) -> Array:
        with serial_algebra():
            return _block_residual(recording, block, parameters, block_input(beats, block, edits, used))

    def source(start: int, stop: int) -> Array:
        touched = (b for b in blocks if b.start_s - FADE_S < stop / fs and b.end_s + FADE_S > start / fs)
        out = join(((b, of_block(b)) for b in touched), fs, start, np.zeros((stop - start, len(recording.leads))))
        first, last = (max(0, round(edge_s * fs) - start) for edge_s in span_s)
        out[:first] = out[last:] = np.nan
        return out

    return recording.derived(source, f"{recording.name} residual")


def _block_residual(recording: Recording, block: Block, parameters: Parameters, beats: BlockInput) -> Array:
    raw = block.read(recording)
    full = filter_block(raw, recording.fs, block, parameters.filter, recording.fs)
    residual, fs = full.ecg_mv, rate_of(parameters.cancellation.method)
    if len(beats.beat_s):
        work = full if fs == full.fs else filter_block(raw, recording.fs, block, parameters.filter, fs)
        found, _ = ventricular(work, beats, recording.leads, parameters.cancellation)
        residual = residual - with_length(resample(found.signal_mv, fs, full.fs), len(residual))
    if parameters.cancellation.is_on and fs < full.fs:
        # The sharp part of each QRS lies above the rate that the method works at, and the atria have nothing there.
        # It is removed everywhere: noise that was left between the beats alone would look like bursts.
        residual = residual - remove_baseline(residual, full.fs, _BANDWIDTH * fs, order=8)
    return np.where(full.present, residual, np.nan)
