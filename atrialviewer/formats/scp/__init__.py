"""SCP-ECG (EN 1064): a rhythm in sections 2 to 6, from which a reference beat may have been subtracted."""

from pathlib import Path

import numpy as np

from atrialviewer.formats import limits
from atrialviewer.formats.channels import COUNTS, LEAD_CODES
from atrialviewer.formats.contents import Channel, Contents
from atrialviewer.formats.disk import read_whole
from atrialviewer.formats.leads import from_pieces
from atrialviewer.formats.resampling import Piece, numbered
from atrialviewer.formats.scp import sections
from atrialviewer.formats.scp.coding import Table, decoded, tables_in
from atrialviewer.formats.scp.sections import Beats, LeadSpan, Waves
from atrialviewer.recording import Array, ReadError

NAME = "SCP-ECG"
SUFFIXES = (".scp",)
_MOST_THINNING = 8
_DAMAGED = "its description of the samples is damaged. Copy or export it again."


def recognizes(path: Path, head: bytes) -> bool:
    return sections.is_scp(head)


def load(path: Path, array: str | None) -> Contents:
    found, warnings = sections.sections_of(read_whole(path, limits.MAX_DOCUMENT_BYTES))
    if not found.get(sections.LEADS) or not found.get(sections.RHYTHM):
        raise ReadError("it is cut off, or holds no resting rhythm. Export the ECG with its rhythm data.")
    spans, is_subtracted = sections.lead_spans(found[sections.LEADS])
    tables = tables_in(found.get(sections.HUFFMAN, b""))
    rhythm = sections.waves_in(found[sections.RHYTHM], len(spans))
    if not rhythm.interval_us or any(span.last < span.first for span in spans):
        raise ReadError(_DAMAGED)
    if is_subtracted or rhythm.is_bimodal:
        beats = sections.beats_in(found[sections.BEATS])
        reference = sections.waves_in(found[sections.REFERENCE_BEAT], len(spans))
        interval_us, leads = reference.interval_us, _at_full_rate(rhythm, reference, beats, spans, tables)
        if is_subtracted:
            _add_reference_beat(leads, reference, beats, spans, tables)
        if interval_us != rhythm.interval_us:
            warnings.append(f"The machine kept only {1e6 / rhythm.interval_us:g} samples a second between the beats.")
    else:
        interval_us = rhythm.interval_us
        leads = [
            decoded(data, _length(span), tables, rhythm.differences) * (rhythm.step_nv or 1)
            for data, span in zip(rhythm.leads, spans, strict=True)
        ]
    if not warnings and any(len(lead) < _length(span) - 1 for lead, span in zip(leads, spans, strict=True)):
        warnings.append("Some leads are cut off: they hold fewer samples than announced.")

    fs = 1e6 / interval_us
    channels = [Channel(LEAD_CODES.get(span.code, "ECG"), "nV" if rhythm.step_nv else COUNTS) for span in spans]
    pieces = [
        Piece(channel, lead, fs, span.first / fs, repeat * (channel.name == "ECG"))
        for channel, lead, span, repeat in zip(channels, leads, spans, numbered(channels), strict=True)
        if len(lead)
    ]
    start_time, patient = sections.start_and_patient(found.get(sections.PATIENT, b""))
    return from_pieces(pieces, warnings, derive_limb_leads=True, start_time=start_time, patient=patient)


def _length(span: LeadSpan) -> int:
    return span.last - span.first + 1


def _at_full_rate(
    rhythm: Waves, reference: Waves, beats: Beats, spans: list[LeadSpan], tables: list[Table]
) -> list[Array]:
    """Each lead in nanovolts, at the reference beat's rate."""
    thinning, rest = divmod(rhythm.interval_us, reference.interval_us or 1)
    if rest or not 1 <= thinning <= _MOST_THINNING or not rhythm.step_nv:
        raise ReadError(_DAMAGED)
    leads = []
    for data, span in zip(rhythm.leads, spans, strict=True):
        stored = decoded(data, _length(span), tables, rhythm.differences) * rhythm.step_nv
        protected = beats.protected if rhythm.is_bimodal else []
        leads.append(_stretched(stored, span, protected, thinning) if thinning > 1 and len(stored) else stored)
    return leads


def _stretched(stored: Array, span: LeadSpan, protected: list[tuple[int, int]], thinning: int) -> Array:
    """Outside the protected stretches, a stored sample is the mean of `thinning`, and stands at their middle."""
    length = min(_length(span), thinning * len(stored))
    zones = [(max(0, first - span.first), min(length, last - span.first + 1)) for first, last in protected]
    stretches, done, used = [], 0, 0
    for low, high in [*((low, high) for low, high in zones if low < high), (length, length)]:
        if low < done or (low < length and (low - done) % thinning):  # where its samples belong would be a guess
            raise ReadError("its bimodal compression is of a kind that is not read. Export it without compression.")
        means = stored[used : used + -(-(low - done) // thinning)]
        if len(means):
            middles = thinning * np.arange(len(means)) + (thinning - 1) / 2
            stretches.append(np.interp(np.arange(min(low - done, thinning * len(means))), middles, means))
        used += len(means)
        stretches.append(stored[used : used + high - low])
        done, used = high, used + high - low
    return np.concatenate(stretches)


def _add_reference_beat(
    leads: list[Array], reference: Waves, beats: Beats, spans: list[LeadSpan], tables: list[Table]
) -> None:
    count = -(-beats.reference_ms * 1000 // reference.interval_us)
    for lead, data, span in zip(leads, reference.leads, spans, strict=True):
        beat = decoded(data, count, tables, reference.differences) * reference.step_nv
        for first, fiducial, last in beats.subtracted:
            beat_start = fiducial - beats.reference_fiducial + 1  # where the reference beat's first sample falls
            low = max(first, span.first, beat_start)
            high = min(last + 1, span.first + len(lead), beat_start + len(beat))
            if low < high:
                lead[low - span.first : high - span.first] += beat[low - beat_start : high - beat_start]
