"""The filter stage: the ECG without baseline wander and hum, at the rate that its reader asks for."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from atrialviewer.analysis.channels import used_leads
from atrialviewer.analysis.edits import Edits
from atrialviewer.analysis.parameters import FilterParameters
from atrialviewer.analysis.running.blocks import Block, any_within, with_length
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.filtering import (
    bridge_gaps,
    from_first,
    lasting,
    remove_baseline,
    remove_mains,
    resample,
    stuck,
)
from atrialviewer.engine.segments import Segments
from atrialviewer.recording import Array, Recording

_BLOCKS_KEPT = 8
_SETTLING_S = 4  # read on each side of single beats


@dataclass(frozen=True, eq=False)
class BlockSignal:
    """A block's filtered samples. The first lies at the block's `first_s`."""

    ecg_mv: Array  # (samples, leads); zero where missing
    present: Array
    fs: float
    highpass_hz: float

    def like_ecg(self, x: Array) -> Array:
        """Filter a model of the beats as the ECG was, so that subtracting it leaves no offset."""
        return remove_baseline(x, self.fs, self.highpass_hz)


class FilteredEcg:
    """Filters a block when it is asked for, since a whole recording would not fit in memory."""

    def __init__(self, recording: Recording, parameters: FilterParameters, edits: Edits) -> None:
        self.recording, self.parameters = recording, parameters
        self.used = used_leads(recording, edits)
        self.key = parameters, tuple(self.used)  # stands for its samples

        @lru_cache(_BLOCKS_KEPT)
        def of_block(block: Block, fs: float) -> BlockSignal:
            return filter_block(block.read(recording), recording.fs, block, parameters, fs)

        self.of_block = of_block

    def filtered(self, block: Block, fs: float) -> BlockSignal:
        """As `of_block`, but not kept."""
        return filter_block(block.read(self.recording), self.recording.fs, block, self.parameters, fs)

    def waveforms(self, beat_s: Array, time_s: Array) -> Array:
        """Some beats' samples at evenly spaced times around them, as (beats, samples, leads)."""
        recording, fs = self.recording, round(1 / (time_s[1] - time_s[0]))
        waves = [np.empty((0, len(time_s), len(recording.leads)), np.float32)]
        far_apart = np.flatnonzero(np.diff(beat_s) > 2 * _SETTLING_S) + 1
        for near_s in np.split(beat_s, far_apart) if len(beat_s) else ():
            first_s, last_s = max(0, int(near_s[0]) - _SETTLING_S), min(recording.duration_s, near_s[-1] + _SETTLING_S)
            block = Block(first_s, last_s, first_s, last_s)
            ecg = self.filtered(block, fs).ecg_mv
            waves.append(Segments.around(near_s - first_s, time_s[0], time_s[-1], fs, len(ecg)).cut(ecg))
        return np.concatenate(waves)


def filtered_ecg(step: Step) -> FilteredEcg:
    return FilteredEcg(step.recording, step.parameters.filter, step.edits)


def filter_block(
    raw: Array, raw_fs: float, block: Block, parameters: FilterParameters, fs: float, *, verbatim: bool = False
) -> BlockSignal:
    """Unless `verbatim`, a lead that is stuck at one value counts as missing, and a dropped sample does not."""
    missing = ~np.isfinite(raw) if verbatim else ~np.isfinite(raw) | stuck(raw, raw_fs)
    has_gaps = missing.any()
    x = from_first(bridge_gaps(np.where(missing, np.nan, raw)) if has_gaps else raw)  # an offset would also ripple
    if parameters.mains != "off":
        x = remove_mains(x, raw_fs, float(parameters.mains))
    x = with_length(resample(x, raw_fs, fs), block.length_at(fs))
    x = remove_baseline(x, fs, parameters.highpass_hz)
    if not has_gaps:
        return BlockSignal(x, np.ones(x.shape, bool), fs, parameters.highpass_hz)
    present = ~any_within(missing if verbatim else lasting(missing, raw_fs), len(x))
    return BlockSignal(x * present, present, fs, parameters.highpass_hz)
