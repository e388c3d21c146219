"""The residual at the input's rate, computed again for the slice asked for, so that it need not be kept."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.running.blocks import FADE_S, Block, blocks_of, fade, with_length
from atrialviewer.analysis.running.threads import serial_algebra
from atrialviewer.analysis.stages.cancellation import recent
from atrialviewer.analysis.stages.cancellation.block import ventricular
from atrialviewer.analysis.stages.cancellation.block_input import block_input, input_keys
from atrialviewer.analysis.stages.cancellation.methods import rate_of
from atrialviewer.analysis.stages.classes import SortedBeats
from atrialviewer.analysis.stages.filtering import FilteredEcg
from atrialviewer.engine.filtering import remove_baseline, resample
from atrialviewer.recording import Array, Recording, Span

_BANDWIDTH = 0.32  # of the method's rate
_SETTLING_S = 1.0  # of the filter that keeps that band


def residual_recording(
    recording: Recording, parameters: Parameters, edits: Edits, span_s: Span, beats: SortedBeats, leads: slice
) -> Recording:
    """Of some of the leads."""
    fs, blocks, settings = recording.fs, blocks_of(*span_s), parameters.cancellation
    ecg, work_fs = FilteredEcg(recording, parameters.filter, edits), rate_of(settings.method)

    def ventricular_mv(block: Block) -> Array:
        given = block_input(beats, block, edits, ecg.used)
        with serial_algebra():
            return ventricular(ecg.filtered(block, work_fs), given, recording.leads, settings)[0].signal_mv

    @lru_cache(maxsize=3)
    def of_block(block: Block) -> tuple[Array, Array]:
        """The difference, and where it is present."""
        full = recent.recall(recording, (block, ecg.key), lambda: ecg.filtered(block, fs), "ecg")
        ecg_mv, present = full.ecg_mv[:, leads], full.present[:, leads]
        if not len(beats.time_s):
            return ecg_mv, present
        key = settings, (block, ecg.key, *input_keys(beats, [block], edits))
        beats_mv = recent.recall(recording, key, lambda: ventricular_mv(block))[:, leads]
        return ecg_mv - with_length(resample(beats_mv, work_fs, fs), len(ecg_mv)), present

    def of_rows(block: Block, start: int, stop: int) -> Array:
        """The rows are the block's own."""
        residual, present = of_block(block)
        first = max(0, start - round(_SETTLING_S * fs))
        residual = residual[first : stop + round(_SETTLING_S * fs)]
        if settings.is_on and work_fs < fs:
            # The sharp part of each QRS lies above the rate that the method works at, and the atria have nothing there.
            # It is removed everywhere: noise that was left between the beats alone would look like bursts.
            residual = residual - remove_baseline(residual, fs, _BANDWIDTH * work_fs, order=8)
        return np.where(present[start:stop], residual[start - first : stop - first], np.nan)

    def source(start: int, stop: int) -> Array:
        out = np.zeros((stop - start, len(recording.leads[leads])))
        for block in blocks:
            offset = round(block.first_s * fs)
            begin = max(start, offset, round((block.start_s - FADE_S) * fs))
            end = min(stop, offset + block.length_at(fs), round((block.end_s + FADE_S) * fs))
            if begin < end:
                weight = fade(block, np.arange(begin, end) / fs)
                out[begin - start : end - start] += weight * of_rows(block, begin - offset, end - offset)
        first, last = (max(0, round(edge_s * fs) - start) for edge_s in span_s)
        out[:first] = out[last:] = np.nan
        return out

    return replace(recording.derived(source, f"{recording.name} residual"), leads=recording.leads[leads])
