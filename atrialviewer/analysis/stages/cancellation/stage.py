"""The cancellation stage: the blocks' atrial signals, joined."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS, Alignment
from atrialviewer.analysis.running.blocks import FADE_S, Block, blocks_of, joined
from atrialviewer.analysis.running.gathering import joined_columns
from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages.cancellation import recent
from atrialviewer.analysis.stages.cancellation.beat_views import BeatViews
from atrialviewer.analysis.stages.cancellation.block import BlockAtrial, atrial, search_settings
from atrialviewer.analysis.stages.cancellation.block_input import block_input, input_keys
from atrialviewer.analysis.stages.cancellation.methods import rate_of
from atrialviewer.analysis.stages.classes import SortedBeats
from atrialviewer.analysis.stages.filtering import FilteredEcg
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.atrial.organised.wave import wave_times
from atrialviewer.recording import Array


@dataclass(frozen=True, eq=False)
class AtrialSignal:
    block_keys: tuple[Hashable, ...]  # each stands for all that its block found
    seams_s: Array  # between the blocks
    signal_mv: LongArray
    used: list[int]  # the leads that have a say
    beats: SortedBeats
    rr_s: Array
    support: Array  # for each beat, how many stand behind its template
    kept: Array  # for each beat, the share of the f-waves' amplitude that the cancellation is expected to leave
    views: BeatViews  # of long arrays
    cycle_s: Array  # for each beat, of the repeating atrial wave that was kept; NaN where none was
    organised: Array  # for each beat, the log-odds of flutter or atrial tachycardia; over 0 where a wave was kept
    wave_s: Array  # each atrial wave of an organised rhythm
    alignments: tuple[Alignment, ...]

    def key_of(self, start_s: float, end_s: float) -> Hashable:
        """Stands for the signal and the beats of a span."""
        first, last = self.seams_s.searchsorted((start_s - FADE_S, end_s + FADE_S))
        return start_s, end_s, self.block_keys[first : last + 1]

    def kept_at(self, time_s: Array) -> Array:
        return np.interp(time_s, self.beats.time_s, self.kept) if len(self.kept) else np.ones(len(time_s))


def cancel(step: Step, ecg: FilteredEcg, beats: SortedBeats) -> AtrialSignal:
    settings, leads, blocks = step.parameters.cancellation, step.recording.leads, blocks_of(*step.span_s)
    keys = {
        block: (block, ecg.key, key) for block, key in zip(blocks, input_keys(beats, blocks, step.edits), strict=True)
    }

    def of_block(block: Block, call: Call) -> BlockAtrial:
        def cancelled() -> BlockAtrial:
            given = block_input(beats, block, step.edits, ecg.used)
            signal = ecg.of_block(block, rate_of(settings.method))
            search = search_settings(settings), keys[block]  # most of this stage's sliders leave it as it was
            known = recent.recall(step.recording, search, lambda: None, "organised")
            found, ventricular_mv, organised = call(atrial, signal, block, given, leads, settings, known)
            recent.keep(step.recording, search, organised, "organised")
            recent.keep(step.recording, (settings, keys[block]), ventricular_mv)
            return found

        return step.part(block.slot, keys[block], cancelled)

    results = step.share(of_block, blocks)
    signal_mv = joined([result.signal_mv for result in results])
    with_gaps = [block for block, result in zip(blocks, results, strict=True) if result.has_gaps]
    by_group = zip(*(result.alignments for result in results if result.alignments), strict=True)
    return AtrialSignal(
        block_keys=tuple((settings, key) for key in keys.values()),
        seams_s=np.array([block.start_s for block in blocks[1:]], float),
        signal_mv=signal_mv,
        used=ecg.used,
        beats=beats,
        rr_s=_intervals(beats.time_s, signal_mv, round(step.span_s[0] * ATRIAL_FS), with_gaps),
        support=np.concatenate([result.support for result in results]),
        kept=np.concatenate([result.kept for result in results]),
        views=joined_columns([result.views for result in results], LongArray.joined),
        cycle_s=np.concatenate([result.cycle_s for result in results]),
        organised=np.concatenate([result.organised for result in results]),
        wave_s=wave_times((wave for result in results for wave in result.waves), ecg.used),
        alignments=tuple(map(_in_one, by_group)),
    )


def _intervals(beat_s: Array, signal_mv: LongArray, first: int, with_gaps: list[Block]) -> Array:
    """The interval before each beat, unless a beat can have been lost in it. The signal starts at sample `first`."""
    rr_s = np.diff(beat_s, prepend=np.nan)
    for block in with_gaps:
        start, stop = round(block.first_s * ATRIAL_FS), round(block.last_s * ATRIAL_FS)
        missing_s = (start + np.flatnonzero(np.isnan(signal_mv[start - first : stop - first]).all(axis=1))) / ATRIAL_FS
        following = np.searchsorted(beat_s, missing_s, "right")
        rr_s[following[following < len(beat_s)]] = np.nan
    return rr_s


def _in_one(parts: tuple[Alignment, ...]) -> Alignment:
    matrix = np.concatenate([part.matrix for part in parts])
    return Alignment(parts[0].leads, matrix, np.concatenate([part.shift_ms for part in parts]))
