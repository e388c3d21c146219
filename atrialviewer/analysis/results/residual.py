"""The residual at the input's rate, computed again for the slice asked for, so that it need not be kept."""

from functools import lru_cache

import numpy as np
from scipy.signal.windows import tukey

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
from atrialviewer.engine.segments import Segments
from atrialviewer.recording import Array, Recording

_SHARP_HZ = 32.0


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
    residual = full.ecg_mv
    if len(beats.beat_s):
        fs = rate_of(parameters.cancellation.method)
        work = full if fs == full.fs else filter_block(raw, recording.fs, block, parameters.filter, fs)
        found, _ = ventricular(work, beats, recording.leads, parameters.cancellation)
        residual = residual - with_length(resample(found.signal_mv, fs, full.fs), len(residual))
        if fs < full.fs:
            # The sharp part of each QRS lies above the rate that the method works at, and the atria have nothing there.
            span = Segments.around(beats.beat_s, -0.15, 0.15, full.fs, len(residual))
            in_qrs = span.paste(np.tile(tukey(len(span.time_s), 0.25)[:, None], (len(beats.beat_s), 1, 1))).clip(max=1)
            residual -= in_qrs * remove_baseline(residual, full.fs, _SHARP_HZ, order=8)
    return np.where(full.present, residual, np.nan)
