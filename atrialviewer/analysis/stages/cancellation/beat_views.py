"""What the rhythm stages need of the ECG at each beat. It is taken while the block is at hand, and is small."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.stages.cancellation.block_input import BlockInput
from atrialviewer.analysis.stages.detection import WORK_FS
from atrialviewer.analysis.stages.filtering import BlockSignal
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.rhythm.p_waves import BEFORE_QRS_S
from atrialviewer.engine.segments import Segments, class_sums, columns
from atrialviewer.recording import Array

_NARROW_ONSET_S = 0.08  # before the centre of a narrow QRS
_QRS_HALF_S = 0.08
_P_WAVE_CANCELLED_MS = 120  # an onset earlier than this takes the P waves too
_LARGEST_MV = 1e4  # for half precision


@dataclass(frozen=True, eq=False)
class BeatViews:
    """One entry for each of a block's own beats. The leads are those that have a say."""

    ecg_before_mv: Array  # (beats, BEFORE_QRS_S, leads)
    residual_before_mv: Array
    qrs_mv: Array  # RMS
    misfit: Array  # the share of the QRS that its class's mean does not explain
    hiss_mv: Array  # the size of the fast noise before the QRS


def views_of(signal: BlockSignal, residual_mv: Array, beats: BlockInput, onset_ms: float) -> BeatViews:
    beat_s, labels = beats.beat_s[beats.own], beats.labels[beats.own]
    if not len(beat_s):
        return no_views(len(beats.used))
    ecg = resample(columns(signal.ecg_mv, beats.used), signal.fs, WORK_FS)
    narrow_s = beat_s - beats.early_s(_NARROW_ONSET_S)[labels]  # where the centre would be if the QRS were narrow

    sample_s = 1 / WORK_FS
    before = Segments.around(narrow_s, BEFORE_QRS_S[0] - sample_s, BEFORE_QRS_S[-1] + sample_s, WORK_FS, len(ecg))
    fine = before.cut(ecg)
    ecg_before = (fine[:, :-2:2] + 2 * fine[:, 1:-1:2] + fine[:, 2::2]) / 4
    if onset_ms > _P_WAVE_CANCELLED_MS:
        residual_before = ecg_before
    else:
        before = Segments.around(narrow_s, BEFORE_QRS_S[0], BEFORE_QRS_S[-1], ATRIAL_FS, len(residual_mv))
        residual_before = before.cut(columns(residual_mv, beats.used))

    qrs = Segments.around(beat_s, -_QRS_HALF_S, _QRS_HALF_S, WORK_FS, len(ecg)).cut(ecg)
    qrs = _without_level(qrs)
    power = np.square(qrs).mean(axis=(1, 2)) + 1e-12
    counts = np.bincount(labels)[labels, None, None]
    others = (class_sums(qrs, labels)[labels] - qrs) / np.maximum(counts - 1, 1).astype(np.float32)
    return BeatViews(
        ecg_before_mv=_halved(ecg_before),
        residual_before_mv=_halved(residual_before),
        qrs_mv=np.sqrt(power),
        misfit=np.square(qrs - others).mean(axis=(1, 2)) / power,
        hiss_mv=np.abs(np.diff(fine, 3, axis=1)).mean(axis=(1, 2)),
    )


def no_views(leads: int) -> BeatViews:
    nothing = np.empty((0, len(BEFORE_QRS_S), leads), np.float16)
    return BeatViews(nothing, nothing, *np.empty((3, 0), np.float32))


def _halved(waves_mv: Array) -> Array:
    """In half precision, since a week has most of a million beats. The level would use up its digits."""
    return _without_level(waves_mv).clip(-_LARGEST_MV, _LARGEST_MV).astype(np.float16)


def _without_level(waves_mv: Array) -> Array:
    length = waves_mv.shape[1]
    return (np.eye(length, dtype=np.float32) - 1 / length) @ waves_mv  # NumPy is slow at means across so few leads
