"""What the rhythm stages need of the ECG at each beat. It is taken while the block is at hand, and is small."""

from dataclasses import dataclass, fields

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.stages.cancellation.block_input import BlockInput
from atrialviewer.analysis.stages.filtering import BlockSignal
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.rhythm import p_waves
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class BeatViews:
    """One entry for each of a block's own beats."""

    p_wave: Array


def views_of(signal: BlockSignal, residual_mv: Array, beats: BlockInput, onset_ms: float) -> BeatViews:
    # An early onset cancels the P waves, so they are then sought in the ECG itself.
    with_p = resample(signal.ecg_mv, signal.fs, ATRIAL_FS) if onset_ms > 120 else residual_mv
    beat_s = beats.beat_s - beats.early_s(0.08)[beats.labels]
    return BeatViews(p_waves.repeating_share(with_p[:, beats.used], ATRIAL_FS, beat_s, beats.conducted)[beats.own])


def joined_views(parts: list[BeatViews]) -> BeatViews:
    return BeatViews(*(np.concatenate([getattr(part, member.name) for part in parts]) for member in fields(BeatViews)))
