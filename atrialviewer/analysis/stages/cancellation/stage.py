"""The cancellation stage: the blocks' atrial signals, joined."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS, Alignment
from atrialviewer.analysis.running.blocks import Block, blocks_of, join
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.stages.cancellation.beat_views import BeatViews, joined_views
from atrialviewer.analysis.stages.cancellation.block import BlockAtrial, atrial
from atrialviewer.analysis.stages.cancellation.block_input import block_input
from atrialviewer.analysis.stages.cancellation.methods import rate_of
from atrialviewer.analysis.stages.classes import SortedBeats
from atrialviewer.analysis.stages.filtering import FilteredEcg
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.atrial.organised.wave import wave_times
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class AtrialSignal:
    key: bytes  # stands for the signal
    signal_mv: Array
    used: list[int]  # the leads that have a say
    beats: SortedBeats
    rr_s: Array
    support: Array  # for each beat, how many stand behind its template
    kept: Array  # for each beat, the share of the f-waves' amplitude that the cancellation is expected to leave
    views: BeatViews
    cycle_s: Array  # for each beat, of the repeating atrial wave that was kept; NaN where none was
    organised: Array  # for each beat, the log-odds of flutter or atrial tachycardia; over 0 where a wave was kept
    wave_s: Array  # each atrial wave of an organised rhythm
    alignments: tuple[Alignment, ...]

    def kept_at(self, time_s: Array) -> Array:
        return np.interp(time_s, self.beats.time_s, self.kept) if len(self.kept) else np.ones(len(time_s))


def cancel(step: Step, ecg: FilteredEcg, beats: SortedBeats) -> AtrialSignal:
    settings, leads, blocks = step.parameters.cancellation, step.recording.leads, blocks_of(*step.span_s)

    def of_block(block: Block) -> BlockAtrial:
        given = block_input(beats, block, step.edits, ecg.used)

        def cancelled() -> BlockAtrial:
            return atrial(ecg.of_block(block, rate_of(settings.method)), block, given, leads, settings)

        return step.part(block.slot, (block, ecg.key, given.key), cancelled)

    results = step.map(of_block, blocks)
    first, stop = (round(edge_s * ATRIAL_FS) for edge_s in step.span_s)
    pieces = zip(blocks, (result.signal_mv for result in results), strict=True)
    signal_mv = join(pieces, ATRIAL_FS, first, np.zeros((stop - first, len(leads)), np.float32))
    missing_s = (first + np.flatnonzero(np.isnan(signal_mv).all(axis=1))) / ATRIAL_FS
    by_group = zip(*(result.alignments for result in results if result.alignments), strict=True)
    return AtrialSignal(
        key=digest(signal_mv),
        signal_mv=signal_mv,
        used=ecg.used,
        beats=beats,
        rr_s=_intervals(beats.time_s, missing_s),
        support=np.concatenate([result.support for result in results]),
        kept=np.concatenate([result.kept for result in results]),
        views=joined_views([result.views for result in results]),
        cycle_s=np.concatenate([result.cycle_s for result in results]),
        organised=np.concatenate([result.organised for result in results]),
        wave_s=wave_times((wave for result in results for wave in result.waves), ecg.used),
        alignments=tuple(map(_in_one, by_group)),
    )


def _intervals(beat_s: Array, missing_s: Array) -> Array:
    """The interval before each beat, unless a beat can have been lost in it."""
    broken = np.diff(np.searchsorted(missing_s, beat_s), prepend=0) > 0
    return np.where(broken, np.nan, np.diff(beat_s, prepend=np.nan))


def _in_one(parts: tuple[Alignment, ...]) -> Alignment:
    matrix = np.concatenate([part.matrix for part in parts])
    return Alignment(parts[0].leads, matrix, np.concatenate([part.shift_ms for part in parts]))
