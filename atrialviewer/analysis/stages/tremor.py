"""The tremor stage: the atrial signal without the voltage of an electrode that shakes or is loose."""

from dataclasses import dataclass, fields, replace
from itertools import chain, groupby, starmap
from typing import Any

import numpy as np

from atrialviewer.analysis.results.odds import SUREST
from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import ATRIAL_FS, Artefact
from atrialviewer.analysis.running.blocks import BLOCK_S, cut_on_grid
from atrialviewer.analysis.running.long_array import LongArray
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages.cancellation.beat_views import no_views
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.rhythm.tremor import Montage, Shaking, find_shaking
from atrialviewer.recording import Array, Span

_STRETCH_S = 10
_REGULAR_S = 0.03  # the median change of the RR interval, in a pulse that leaves sharp harmonics
SAME_LINE_HZ = 0.35


@dataclass(frozen=True, eq=False)
class MendedSignal(AtrialSignal):
    artefacts: tuple[Artefact, ...]


def mend(step: Step, atrial: AtrialSignal) -> MendedSignal:
    montage = Montage.of(step.recording.leads, atrial.used)
    if montage is None or not step.parameters.validity.mend_tremor:
        return _with_artefacts(atrial, [])

    def of_block(stretches: list[Span], call: Call) -> list[tuple[Span, Shaking]]:
        def found() -> list[tuple[Span, Shaking]]:
            signals_mv = [atrial.signal_mv[_samples(span_s, step.span_s)] for span_s in stretches]
            pulses_hz = [_regular_pulse_hz(atrial, span_s) for span_s in stretches]
            return call(_shaking_in, stretches, signals_mv, pulses_hz, montage)

        start_s, end_s = stretches[0][0], stretches[-1][1]
        return step.part((step.is_whole, start_s // BLOCK_S), atrial.key_of(start_s, end_s), found)

    by_block = groupby(cut_on_grid(*step.span_s, _STRETCH_S), lambda span_s: span_s[0] // BLOCK_S)
    found = list(chain.from_iterable(step.share(of_block, [list(stretches) for _, stretches in by_block])))
    return _with_artefacts(_mended(atrial, found, step.span_s) if found else atrial, found)


def without_views(step: Step, atrial: MendedSignal) -> MendedSignal:
    """Only the evidence needs the views of the beats, so a single run can drop them before its memory peaks."""
    return replace(atrial, views=no_views(len(atrial.used)))


def _shaking_in(
    stretches: list[Span], signals_mv: list[Array], pulses_hz: list[float | None], montage: Montage
) -> list[tuple[Span, Shaking]]:
    return [
        (span_s, shaking)
        for span_s, x_mv, pulse_hz in zip(stretches, signals_mv, pulses_hz, strict=True)
        if (shaking := find_shaking(x_mv, ATRIAL_FS, montage, pulse_hz))
    ]


def _samples(stretch_s: Span, span_s: Span) -> slice:
    return slice(*(round(edge_s * ATRIAL_FS) - round(span_s[0] * ATRIAL_FS) for edge_s in stretch_s))


def _beats(atrial: AtrialSignal, stretch_s: Span) -> slice:
    return slice(*np.searchsorted(atrial.beats.time_s, stretch_s))


def _regular_pulse_hz(atrial: AtrialSignal, stretch_s: Span) -> float | None:
    rr_s = np.diff(atrial.beats.time_s[_beats(atrial, stretch_s)])
    return 1 / median(rr_s) if median(np.abs(np.diff(rr_s))) < _REGULAR_S else None


def _mended(atrial: AtrialSignal, found: list[tuple[Span, Shaking]], span_s: Span) -> AtrialSignal:
    def of_signal(stretch_s: Span, shaking: Shaking) -> tuple[int, Array]:
        rows = _samples(stretch_s, span_s)
        x_mv, change = atrial.signal_mv[rows], shaking.mending - np.eye(len(shaking.mending))
        return rows.start, x_mv + np.nan_to_num(x_mv) @ change  # what is missing stays so

    def of_views(before_mv: Array) -> Any:
        used = np.ix_(atrial.used, atrial.used)
        mendings = [(_beats(atrial, stretch_s), shaking.mending[used]) for stretch_s, shaking in found]
        return LongArray.of(before_mv).replaced((rows.start, before_mv[rows] @ mending) for rows, mending in mendings)

    signal_mv, views = atrial.signal_mv.replaced(starmap(of_signal, found)), atrial.views
    views = replace(
        views, ecg_before_mv=of_views(views.ecg_before_mv), residual_before_mv=of_views(views.residual_before_mv)
    )
    # A stretch is mended as one, and may lie across a seam.
    block_keys = tuple(atrial.block_keys[max(index - 1, 0) : index + 2] for index in range(len(atrial.block_keys)))
    return _without_false_waves(replace(atrial, block_keys=block_keys, signal_mv=signal_mv, views=views), found)


def _without_false_waves(atrial: AtrialSignal, found: list[tuple[Span, Shaking]]) -> AtrialSignal:
    """Tremor repeats as flutter does, so the cancellation may have kept it, or every second shake of it, as a wave."""
    cycle_s, organised, is_true = atrial.cycle_s.copy(), atrial.organised.copy(), np.ones(len(atrial.wave_s), bool)
    for stretch_s, shaking in found:
        beats = _beats(atrial, stretch_s)
        shakes = shaking.frequency_hz * cycle_s[beats]  # in one cycle
        if (np.abs(shakes - np.round(shakes)) < SAME_LINE_HZ * cycle_s[beats]).any():
            cycle_s[beats], organised[beats] = np.nan, -SUREST
            is_true[slice(*np.searchsorted(atrial.wave_s, stretch_s))] = False
    return replace(atrial, cycle_s=cycle_s, organised=organised, wave_s=atrial.wave_s[is_true])


def _with_artefacts(atrial: AtrialSignal, found: list[tuple[Span, Shaking]]) -> MendedSignal:
    """Stretches that follow each other with the same electrodes make one artefact."""
    runs: list[list[tuple[Span, Shaking]]] = []
    ended = None  # when the last stretch did, and with which electrodes
    for span_s, shaking in found:
        if ended != (span_s[0], shaking.electrodes):
            runs.append([])
        runs[-1].append((span_s, shaking))
        ended = span_s[1], shaking.electrodes
    given = {member.name: getattr(atrial, member.name) for member in fields(AtrialSignal)}
    return MendedSignal(**given, artefacts=tuple(map(_artefact, runs)))


def _artefact(run: list[tuple[Span, Shaking]]) -> Artefact:
    (start_s, _), first = run[0]
    (_, end_s), _ = run[-1]
    frequency_hz = median(np.array([shaking.frequency_hz for _, shaking in run]))
    return Artefact(float(start_s), float(end_s), " and ".join(first.electrodes), frequency_hz)
