"""One block's ECG and beats in, its atrial signal out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from atrialviewer.analysis.parameters import CancellationParameters
from atrialviewer.analysis.results.tables import ATRIAL_FS, Alignment
from atrialviewer.analysis.running.blocks import Block, Piece, any_within, with_length
from atrialviewer.analysis.stages.cancellation.beat_views import BeatViews, views_of
from atrialviewer.analysis.stages.cancellation.block_input import BlockInput
from atrialviewer.analysis.stages.cancellation.methods import METHODS, Groups, Ventricular, amplitude_kept
from atrialviewer.analysis.stages.filtering import BlockSignal
from atrialviewer.engine.atrial.organised import search, stretch, wave
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.segments import covered
from atrialviewer.recording import Array

_TRIPLES = (("V1", "V2", "V3"), ("V4", "V5", "V6"), ("I", "II", "III"), ("aVR", "aVL", "aVF"))
# At this `flutter_likeness` the log-odds stand as they were fitted. At 0.3 they gain 8, and at 1 nothing is accepted.
_NEUTRAL_LIKENESS, _BAR_STEEPNESS = 0.88, 3.0


@dataclass(frozen=True, eq=False)
class BlockAtrial:
    """What is kept of a block. Arrays other than the signal have one entry for each of its own beats."""

    signal_mv: Piece  # at ATRIAL_FS, NaN where missing
    has_gaps: bool
    support: Array
    kept: Array
    views: BeatViews
    cycle_s: Array
    organised: Array
    waves: list[wave.Wave]  # on the recording's clock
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
    signal: BlockSignal, beats: BlockInput, leads: Sequence[str], parameters: CancellationParameters,
    organised: search.Found | None = None,
) -> tuple[Ventricular, search.Found]:  # fmt: skip
    """A wave that repeats would go into the templates, so it is taken out first. It is sought unless it is given."""
    if not len(beats.beat_s):
        return Ventricular(np.zeros_like(signal.ecg_mv), np.empty(0)), search.Found.nothing(0)
    usable = signal.present.astype(np.float32)
    usable[covered(beats.excluded_s[:, 0], beats.excluded_s[:, 1], signal.fs, len(usable))] = 0
    signal = replace(signal, present=usable)
    organised = organised or _organised(signal, beats, parameters)
    if organised.waves:
        signal = replace(signal, ecg_mv=signal.ecg_mv - wave.drawn(organised.waves, signal.fs, signal.ecg_mv.shape))
    return METHODS[parameters.method](signal, beats, _lead_groups(leads, beats.used), parameters), organised


def atrial(
    signal: BlockSignal, block: Block, beats: BlockInput, leads: Sequence[str], parameters: CancellationParameters,
    organised: search.Found | None,
) -> tuple[BlockAtrial, Array, search.Found]:  # fmt: skip
    """With the ventricular signal, at the rate of the ECG that is given, and the waves that repeat."""
    found, organised = ventricular(signal, beats, leads, parameters, organised)
    length = block.length_at(ATRIAL_FS)
    residual = with_length(resample((signal.ecg_mv - found.signal_mv) * signal.present, signal.fs, ATRIAL_FS), length)
    views = views_of(signal, residual, beats, parameters.onset_ms)
    has_gaps = not signal.present.all()
    if has_gaps:
        residual = np.where(any_within(~signal.present, length), np.nan, residual)
    own = beats.own
    alignments = [
        Alignment(tuple(leads[lead] for lead in group), matrix[own], shift_ms[own])
        for group, matrix, shift_ms in found.alignments
    ]
    waves = search.within(organised.waves, block.start_s - block.first_s, block.end_s - block.first_s, block.first_s)
    # These are kept for every beat, so they are small, and no views of longer arrays.
    support, cycle_s = found.support[beats.labels[own]].astype(np.int16), organised.cycle_s[own].copy()
    kept = np.where(np.isnan(cycle_s), amplitude_kept(parameters.method, beats.beat_s), 1).astype(np.float32)
    piece, log_odds = Piece.of(block, residual, ATRIAL_FS), organised.log_odds[own].copy()
    result = BlockAtrial(piece, has_gaps, support, kept, views, cycle_s, log_odds, waves, alignments)
    return result, found.signal_mv, organised


def search_settings(parameters: CancellationParameters) -> tuple[object, ...]:
    """All that `_organised` takes from the parameters. The method sets the rate of the signal."""
    return parameters.method, parameters.keep_flutter, parameters.flutter_likeness


def _organised(signal: BlockSignal, beats: BlockInput, parameters: CancellationParameters) -> search.Found:
    if not parameters.keep_flutter:
        return search.Found.nothing(len(beats.beat_s))
    ecg_mv = resample(signal.ecg_mv, signal.fs, stretch.FS)
    usable = signal.present[:: round(signal.fs / stretch.FS)]
    bar = _BAR_STEEPNESS * (special.logit(parameters.flutter_likeness) - special.logit(_NEUTRAL_LIKENESS))
    return search.find_waves(ecg_mv, usable, beats.used, beats.pulse, beats.told, bar)
