"""The first half of the chain, block by block: filter, beats, classes, cancellation."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis import cancellation
from atrialviewer.analysis.beats import (
    NO_BEATS,
    WORK_FS,
    BlockBeats,
    SortedBeats,
    annotated_beats,
    find_beats,
    link,
)
from atrialviewer.analysis.block_input import block_input
from atrialviewer.analysis.cancellation import BlockAtrial
from atrialviewer.analysis.cancellation_methods import rate_of
from atrialviewer.analysis.edited_beats import edited
from atrialviewer.analysis.request import Request
from atrialviewer.analysis.results.tables import ATRIAL_FS, Alignment
from atrialviewer.analysis.running.blocks import Block, BlockSignal, blocks_of, join, load
from atrialviewer.analysis.running.cache import digest
from atrialviewer.recording import Array

_FILTERED_BLOCKS_KEPT = 8


@dataclass(frozen=True, eq=False)
class AtrialSignal:
    """The blocks' results, joined."""

    key: bytes  # stands for the contents
    signal_mv: Array
    beats: SortedBeats
    rr_s: Array
    support: Array  # for each beat, how many stand behind its template
    p_wave: Array
    locked: Array  # the beat lies in flutter that is locked to the QRS
    alignments: tuple[Alignment, ...]


def atrial_signal(request: Request) -> AtrialSignal:
    p, edits = request.parameters, request.edits
    key = (request.span_s, p.filter, _beat_settings(request), p.cancellation, edits)
    return request.cached("atrial signal", key, lambda: _cancelled(request, _beats(request)))


def _beat_settings(request: Request) -> tuple[object, ...]:
    beats = request.parameters.beats
    return beats.source, beats.threshold, beats.refractory_ms, beats.class_correlation


def _filtered(request: Request, block: Block, fs: float) -> BlockSignal:
    settings = request.parameters.filter
    return request.cache.get(
        "filter",
        (block.slot, fs),
        (block, settings),
        lambda: load(request.recording, block, settings, fs),
        keep=_FILTERED_BLOCKS_KEPT,
    )


def _beats(request: Request) -> SortedBeats:
    p, recording = request.parameters, request.recording
    if p.cancellation.method == "none":
        return NO_BEATS
    key = p.filter, _beat_settings(request)

    def linked() -> SortedBeats:
        annotated_s = annotated_beats(recording) if p.beats.source == "file" else None

        def of_block(block: Block) -> BlockBeats:
            return request.cache.get(
                "beats",
                block.slot,
                (block, key),
                lambda: find_beats(_filtered(request, block, WORK_FS), block, p.beats, annotated_s),
            )

        return link(
            request.map("beats", of_block, blocks_of(*request.span_s)), request.span_s, p.beats.class_correlation
        )

    detected = request.cached("classes", (request.span_s, key), linked)
    return edited(detected, request.edits, recording, request.span_s, p.filter, p.beats.class_correlation)


def _cancelled(request: Request, beats: SortedBeats) -> AtrialSignal:
    p, leads, blocks = request.parameters, request.recording.leads, blocks_of(*request.span_s)
    fs = rate_of(p.cancellation.method)

    def of_block(block: Block) -> BlockAtrial:
        given = block_input(beats, block, request.edits.excluded_s)
        return request.cache.get(
            "cancellation",
            block.slot,
            (block, p.filter, p.cancellation, given.key),
            lambda: cancellation.atrial(_filtered(request, block, fs), block, given, leads, p.cancellation),
        )

    results = request.map("cancellation", of_block, blocks)
    first, stop = (round(edge_s * ATRIAL_FS) for edge_s in request.span_s)
    pieces = zip(blocks, (result.signal_mv for result in results), strict=True)
    signal_mv = join(pieces, ATRIAL_FS, first, np.zeros((stop - first, len(leads)), np.float32))
    support = np.concatenate([result.support for result in results])
    p_wave = np.concatenate([result.p_wave for result in results])
    locked = np.concatenate([result.locked for result in results])
    by_group = zip(*(result.alignments for result in results if result.alignments), strict=True)
    key = digest(signal_mv, beats.time_s, beats.class_index, support, p_wave, locked)
    rr_s = _intervals(beats.time_s, (first + np.flatnonzero(np.isnan(signal_mv).all(axis=1))) / ATRIAL_FS)
    return AtrialSignal(key, signal_mv, beats, rr_s, support, p_wave, locked, tuple(map(_in_one, by_group)))


def _intervals(beat_s: Array, missing_s: Array) -> Array:
    """The interval before each beat, unless a beat can have been lost in it."""
    broken = np.diff(np.searchsorted(missing_s, beat_s), prepend=0) > 0
    return np.where(broken, np.nan, np.diff(beat_s, prepend=np.nan))


def _in_one(parts: tuple[Alignment, ...]) -> Alignment:
    matrix = np.concatenate([part.matrix for part in parts])
    return Alignment(parts[0].leads, matrix, np.concatenate([part.shift_ms for part in parts]))
