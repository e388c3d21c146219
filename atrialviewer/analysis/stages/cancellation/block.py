"""One block's ECG and beats in, its atrial signal out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis.parameters import CancellationParameters
from atrialviewer.analysis.results.tables import ATRIAL_FS, Alignment
from atrialviewer.analysis.running.blocks import Block, any_within, with_length
from atrialviewer.analysis.stages.cancellation.beat_views import BeatViews, views_of
from atrialviewer.analysis.stages.cancellation.block_input import BlockInput
from atrialviewer.analysis.stages.cancellation.methods import METHODS, Groups, Ventricular
from atrialviewer.analysis.stages.detection import WORK_FS
from atrialviewer.analysis.stages.filtering import BlockSignal
from atrialviewer.engine.atrial import flutter
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.segments import covered
from atrialviewer.recording import Array

_TRIPLES = (("V1", "V2", "V3"), ("V4", "V5", "V6"), ("I", "II", "III"), ("aVR", "aVL", "aVF"))


@dataclass(frozen=True, eq=False)
class BlockAtrial:
    """What is kept of a block. All but the signal have one entry for each of its own beats."""

    signal_mv: Array  # at ATRIAL_FS, NaN where missing
    support: Array
    views: BeatViews
    locked: Array
    alignments: list[Alignment]


def _lead_groups(leads: Sequence[str], used: list[int]) -> Groups:
    """Twelve leads have rank eight, so leads are fitted in threes: the usual ones first, then the rest in order.

    A lead that has no say is fitted by itself.
    """
    index_of = {leads[index]: index for index in used}
    groups = [[index_of[lead] for lead in triple] for triple in _TRIPLES if set(triple) <= set(index_of)]
    rest = [index for index in used if not any(index in group for group in groups)]
    groups += [part.tolist() for part in np.array_split(rest, math.ceil(len(rest) / 3) or 1) if len(part)]
    return groups + [[index] for index in range(len(leads)) if index not in used]


def ventricular(
    signal: BlockSignal, beats: BlockInput, leads: Sequence[str], parameters: CancellationParameters
) -> Ventricular:
    if not len(beats.beat_s):
        return Ventricular(np.zeros_like(signal.ecg_mv), np.empty(0))
    excluded = covered(beats.excluded_s[:, 0], beats.excluded_s[:, 1], signal.fs, len(signal.ecg_mv))
    usable = (signal.present & ~excluded[:, None]).astype(np.float32)
    waves_mv, locked = _locked_flutter(signal, beats, parameters)
    without_flutter = replace(signal, ecg_mv=signal.ecg_mv - waves_mv, present=usable)
    found = METHODS[parameters.method](without_flutter, beats, _lead_groups(leads, beats.used), parameters)
    return replace(found, locked=locked)


def atrial(
    signal: BlockSignal, block: Block, beats: BlockInput, leads: Sequence[str], parameters: CancellationParameters
) -> BlockAtrial:
    found = ventricular(signal, beats, leads, parameters)
    length = block.length_at(ATRIAL_FS)
    residual = with_length(resample((signal.ecg_mv - found.signal_mv) * signal.present, signal.fs, ATRIAL_FS), length)
    views = views_of(signal, residual, beats, parameters.onset_ms)
    if not signal.present.all():
        residual = np.where(any_within(~signal.present, length), np.nan, residual)
    own = beats.own
    alignments = [
        Alignment(tuple(leads[lead] for lead in group), matrix[own], shift_ms[own])
        for group, matrix, shift_ms in found.alignments
    ]
    return BlockAtrial(residual, found.support[beats.labels][own], views, found.locked[own], alignments)


def _locked_flutter(signal: BlockSignal, beats: BlockInput, parameters: CancellationParameters) -> tuple[Array, Array]:
    if not parameters.keep_flutter:
        return np.zeros(1, np.float32), np.zeros(len(beats.beat_s), bool)
    waves_mv, locked = flutter.locked_waves(
        resample(signal.ecg_mv, signal.fs, WORK_FS),
        WORK_FS,
        beats.beat_s,
        beats.waves_s[beats.labels, :2],
        beats.conducted,
        parameters.flutter_likeness,
    )
    return with_length(resample(waves_mv, WORK_FS, signal.fs), len(signal.ecg_mv)), locked
